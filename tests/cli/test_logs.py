import logging

import pytest
import structlog

from broadcastd.cli.run.logs import start_logging


@pytest.fixture
def clock():
    seconds, handlers = [0], logging.root.handlers[:]
    start_logging(lambda: seconds[0])
    yield seconds
    structlog.reset_defaults()
    logging.root.handlers[:] = handlers


def test_a_flood_is_cut_short_and_counted_and_hides_nothing_else(clock, capsys):
    log = structlog.get_logger()
    for number in range(1000):
        log.error("a task failed")
        logging.getLogger("asyncio").error("accept failed on socket %d", number)
    log.error("alarm", code="device")
    clock[0] += 60
    log.error("a task failed")
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 5 + 100 + 4
    assert [line[33:] for line in lines[-4:]] == [
        "alarm code=device",
        "repeated lines left out of=a task failed count=995",
        "repeated lines left out of=asyncio count=900",
        "a task failed",
    ]
