"""Hands files to their reader, so that one on which it trips costs no other."""

from collections.abc import Sequence

import structlog

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.sources import Receiver, SourceFile

log = structlog.get_logger()


async def hand_over(receive: Receiver, files: Sequence[SourceFile]) -> dict[str, str]:
    """What is wrong with any of them, by name."""
    try:
        return dict(await receive(files)) if files else {}
    except Exception as error:
        if len(files) == 1:
            name = files[0].name
            if isinstance(error, BroadcastError):
                return {name: str(error)}
            log.exception("a file could not be received", name=name)
            return {name: msg("{name} could not be parsed. See the log, and report it.", name=name)}
    faults: dict[str, str] = {}
    for file in files:
        faults |= await hand_over(receive, [file])
    return faults
