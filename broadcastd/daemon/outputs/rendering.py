"""Renders one file for a drop folder, in a process of its own that can be ended at any moment."""

import asyncio
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from broadcastd import processes
from broadcastd.daemon.tasks import kill_group
from broadcastd.errors import BroadcastError
from broadcastd.messages import message_of, msg, packed, unpacked
from broadcastd.playout.events import Credits
from broadcastd.playout.settings import PacingSettings

_BAD_INPUT = 2  # the exit status with which the process gives a message
SPARE_SECONDS = 120  # The deadline is the slot's length and this.
_KILL_SECONDS = 2


class RenderJob(BaseModel, frozen=True):
    programme: Path
    fill: Path | None
    duration: float
    pacing: PacingSettings
    tags: dict[str, str]
    sound_file: Path
    cues_file: Path
    credits: Credits = Credits()


async def render_in_process(job: RenderJob) -> None:
    process = await processes.start(__name__)
    try:
        async with asyncio.timeout(job.duration + SPARE_SECONDS):
            message, _ = await process.communicate(job.model_dump_json().encode())
    except TimeoutError as error:
        raise BroadcastError(
            msg("The process that writes the file hung. Check the folder.")
        ) from error
    finally:
        if process.returncode is None:
            with suppress(TimeoutError):  # A process that waits for a share may be slow to die.
                await asyncio.wait_for(kill_group(process), _KILL_SECONDS)
    if process.returncode == _BAD_INPUT:
        raise BroadcastError(unpacked(json.loads(message.splitlines()[-1])))
    if process.returncode:
        raise BroadcastError(msg("The process that writes the file died. See the log."))


def carry_out(job: RenderJob) -> None:
    from broadcastd.playout.programme import Programme
    from broadcastd.playout.render import render, write_cues  # the daemon does without these

    programme = Programme.open(job.programme)
    cues = render(
        programme, job.sound_file, job.duration, job.pacing, job.fill, job.tags, job.credits
    )
    write_cues(job.cues_file, cues)


if __name__ == "__main__":
    with suppress(OSError):
        os.nice(15)  # the player and the worker come first
    try:
        carry_out(RenderJob.model_validate_json(sys.stdin.buffer.read()))
    except (BroadcastError, OSError) as error:
        print(json.dumps(packed(message_of(error))))
        sys.exit(_BAD_INPUT)
