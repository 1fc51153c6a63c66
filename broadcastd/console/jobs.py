"""The console's heavy work. Each job runs in a process of low priority, never in the daemon."""

import asyncio
import base64
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import structlog

from broadcastd import processes
from broadcastd.console.notices.preview import read_notice, speak_notice
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.errors import BroadcastError, MissingPackage
from broadcastd.messages import msg, restored, with_ids

log = structlog.get_logger()

JOB_SECONDS = 300
NICENESS = 10


def draw_chart(document: str, folder: str) -> Json:
    from broadcastd.programmes import recognise
    from broadcastd.script.repertoire import Repertoire

    try:
        kind = recognise(raw := Path(document).read_bytes())
        chart = kind.chart(kind.parse(raw), Repertoire.load(Path(folder)))
    except FileNotFoundError as error:  # a newer programme has replaced it, and the page asks again
        raise Refusal("no_bulletin", msg("There is no bulletin to draw.")) from error
    except MissingPackage as error:
        raise Refusal("no_matplotlib", str(error)) from error
    return {"chart": chart}


def speak_phrase(
    phrase: list[Any], readings: list[list[str]], voice: str | None, repertoire: str, lean: bool
) -> Json:
    """With the voice that is on air, which is the stand-in if the station's own cannot be had."""
    from broadcastd.data import NEUTRAL
    from broadcastd.dsp.audio import SAMPLE_RATE, to_pcm
    from broadcastd.japanese.corrections import Correction, correct
    from broadcastd.japanese.words import Phrase
    from broadcastd.soundfiles import wav_bytes
    from broadcastd.synthesis.router import Router
    from broadcastd.voice.default import default_voice_path
    from broadcastd.voice.store import Voice

    try:
        router = Router(
            Voice.open(Path(voice) if voice else default_voice_path(Path(repertoire), lean))
        )
    except BroadcastError:
        router = Router(None)
    corrected = correct(Phrase.from_json(phrase), [Correction(*each) for each in readings])
    audio = router.speak(corrected, NEUTRAL).audio
    pcm = to_pcm(audio).tobytes()
    return {"wav": base64.b64encode(wav_bytes(pcm, SAMPLE_RATE)).decode()}


def make_programme(jobs: dict[str, str]) -> Json:
    """As the worker would. A credit that cannot be made is left out, as it is on air."""
    from broadcastd.daemon.preparation.job import Job
    from broadcastd.daemon.preparation.worker import carry_out

    def make(job: Job) -> str:
        try:
            report = carry_out(job, lambda _: None)
        except BroadcastError:
            report = carry_out(job.model_copy(update={"standin": True}), lambda _: None)
        return str(report.folder)

    folders = {}
    for role, job in jobs.items():
        with nullcontext() if role == "programme" else suppress(BroadcastError):
            folders[role] = make(Job.model_validate_json(job))
    return {"folders": folders}


def make_report(
    state_dir: str, timezone: str, month: str, form: str, language: str, areas: list[str]
) -> Json:
    from broadcastd.report import write_report

    now, zone = time.time(), ZoneInfo(timezone)
    written = write_report([Path(state_dir)], month, zone, now, form, language, areas)
    return {"text": written.decode()}


_JOBS: dict[str, Callable[..., Json]] = {
    "chart": draw_chart,
    "preview": speak_phrase,
    "programme": make_programme,
    "reading": read_notice,
    "report": make_report,
    "sound": speak_notice,
}


async def run_job(name: str, **arguments: object) -> Json:
    """The job's result. A failure is a Refusal, whose code is NAME_failed unless it has its own."""
    process = None
    try:
        process = await processes.start(__name__, name)
        async with asyncio.timeout(JOB_SECONDS):
            output, _ = await process.communicate(json.dumps(arguments).encode())
        reply: Json = restored(json.loads(output))
    except (OSError, ValueError) as error:
        log.warning("a job of the console failed", job=name, cause=repr(error))
        raise Refusal(
            f"{name}_failed", msg("That could not be made. See the daemon's log.")
        ) from error
    finally:
        if process and process.returncode is None:
            process.kill()
            await process.wait()
    if "error" in reply:
        raise Refusal(**reply["error"])
    return reply


def main(name: str) -> None:
    with suppress(PermissionError):
        os.nice(NICENESS)
    try:
        with redirect_stdout(sys.stderr):  # libraries print
            reply = _JOBS[name](**json.load(sys.stdin))
    except BroadcastError as error:
        reply = Refusal(getattr(error, "code", f"{name}_failed"), str(error)).reply()
    # If the daemon has died, nobody wants the reply.
    with suppress(BrokenPipeError), open(sys.stdout.fileno(), "w", closefd=False) as pipe:
        json.dump(with_ids(reply), pipe)


if __name__ == "__main__":
    main(sys.argv[1])
