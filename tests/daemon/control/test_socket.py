"""A client that stalls or sends rubbish harms nobody else."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.control import server
from broadcastd.daemon.service import Daemon, Launch
from broadcastd.daemon.station import Equipment
from broadcastd.playout.player.simulation import SimulatedPlayer

STATUS = b'{"command": "status"}\n'
COMMANDS = ("play", "end-at", "move-next", "load", "as-run", "cancel-next", "restore-next", "skip")
VALUES = st.recursive(
    st.one_of(
        *(st.none(), st.booleans(), st.integers(), st.floats()),
        st.text(st.characters()),
        st.from_regex(r"[+-][0-9]{1,9}|[0-9:]{4,8}", fullmatch=True),
        st.datetimes().map(lambda moment: moment.isoformat()),
        st.sampled_from(["0001-01-01T00:00+23:00", "9999-12-31T23:59-23:00", "\ud800", 10**400]),
    ),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)
REQUESTS = st.builds(
    lambda command, values: {"command": command} | values,
    st.sampled_from(COMMANDS) | VALUES,
    st.dictionaries(
        st.sampled_from(["duration", "time", "base64", "slot", "\ud800"]), VALUES, max_size=1
    ),
)


@asynccontextmanager
async def serving(folder):
    chosen = Settings(state_dir=folder)
    equipment = Equipment(lambda on_event: SimulatedPlayer(on_event, Clock()))
    daemon = Daemon(Launch(chosen, lambda: chosen), Clock(), equipment)
    writers = []

    async def connect():
        reader, writer = await asyncio.open_unix_connection(chosen.socket)
        writers.append(writer)
        return reader, writer

    async with asyncio.timeout(30), server.serve_socket(daemon.commands, chosen.socket):
        yield connect
        for writer in writers:
            writer.transport.abort()
    await daemon.station.writer.close()


async def reply(client, line):
    reader, writer = client
    writer.write(line)
    return json.loads(await reader.readline())


def test_no_request_is_an_internal_error(studio):
    studio.start('[[slots]]\nstart = "18:00:00"').after(5).do("play", duration=3000)

    @settings(max_examples=400, deadline=None, suppress_health_check=list(HealthCheck))
    @given(REQUESTS)
    def check(request):
        answer = studio.loop.run_until_complete(studio.commands.handle(request))
        assert answer["ok"] or answer["error"]["code"] != "internal"

    check()


def test_rubbish_is_refused_and_the_client_may_go_on(tmp_path):
    lines = [b"status", b"[]", b"\xff\xfe{", b"[" * 10**5, b"9" * 10**4, b'{"command": NaN}', b"{}"]

    async def run():
        async with serving(tmp_path) as connect:
            client = await connect()
            for line in lines:
                assert (await reply(client, line + b"\n"))["error"]["code"] == "bad_request"
            assert not (await reply(client, b'{"command": "\\ud800"}\n'))["ok"]
            assert (await reply(client, STATUS))["ok"]

    asyncio.run(run())


def test_an_endless_line_is_refused(tmp_path):
    async def run():
        async with serving(tmp_path) as connect:
            endless = b"x" * (server.MAX_LINE_BYTES + 1)
            assert (await reply(await connect(), endless))["error"]["code"] == "too_long"
            assert (await reply(await connect(), STATUS))["ok"]

    asyncio.run(run())


@pytest.mark.parametrize(
    ("clients", "sent"),
    [(server.MAX_CLIENTS + 20, b'{"comm'), (2, STATUS * 20_000)],
    ids=["half a line each", "never reading"],
)
def test_stalled_clients_do_not_keep_the_operator_out(tmp_path, clients, sent):
    async def run():
        async with serving(tmp_path) as connect:
            for _ in range(clients):
                (await connect())[1].write(sent)
                await asyncio.sleep(0)
            assert (await reply(await connect(), STATUS))["ok"]

    asyncio.run(run())


def test_watch_tells_each_change_once(studio):
    async def follow():
        async for change in studio.commands.watch():
            states.append(change["status"]["state"])

    states = []
    watching = studio.start("").after(5).loop.create_task(follow())
    studio.after(60).do("play")
    studio.do("pause")
    studio.do("stop")
    studio.after(5)
    watching.cancel()
    assert states == ["ready", "on_air", "paused", "ready"]
