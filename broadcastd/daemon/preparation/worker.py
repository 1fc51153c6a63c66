"""The worker process: all the heavy computing of the daemon. Jobs in, reports out, as lines."""

import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from broadcastd.daemon.preparation.edition import DOCUMENT_FILE, Recipe
from broadcastd.daemon.preparation.job import Job, JobReport, Work
from broadcastd.errors import BroadcastError
from broadcastd.memory import give_back
from broadcastd.messages import joined, message_of, msg, term
from broadcastd.playout.fill import prepare_bed, prepare_chime, prepare_credit, prepare_fill
from broadcastd.processes import tune_this_process
from broadcastd.programmes import kind_for
from broadcastd.programmes.kind import Occasion
from broadcastd.script.model import Script
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import opening_of, produce
from broadcastd.voice.default import build_default_voice, default_voice_path

SPEECH_MODELS = ("pyopenjtalk", "onnxruntime")
SPARE_FOLDERS = (Path(tempfile.gettempdir()), Path("/dev/shm"))  # for when state_dir is full
REST_SECONDS = 2  # without a job; then it gives back what the last ones used

Send = Callable[[JobReport], None]


def carry_out(job: Job, send: Send) -> JobReport:
    if job.work is Work.BUILD_VOICE:
        _build_voice(job, send)
        return JobReport()
    if job.work is not Work.WARM_UP and (sound_file := job.recipe.sound_file):
        return JobReport(folder=_in_new_folder(job, partial(_level, job, sound_file)))
    voice = None if job.standin else job.voice or default_voice_path(job.repertoire, job.lean_voice)
    try:
        announcer, missing = _announcer(voice, job.repertoire), False
    except BroadcastError:
        if job.voice or job.standin:
            raise
        announcer, missing = _announcer(None, job.repertoire), True
    announcer = announcer.for_areas(job.areas)
    if job.work is Work.WARM_UP:
        _warm_up(job.recipe, announcer)
        return JobReport(voice_missing=missing)
    script = script_of(job.recipe, announcer.repertoire)
    if job.recipe.rehearsal and not announcer.voice and (opening := opening_of(script)):
        folder = _in_new_folder(job, partial(_speak, job, announcer, opening))
        send(JobReport(progress=msg("The opening is ready"), opening=folder))
    folder = _in_new_folder(job, partial(_speak, job, announcer, script))
    return JobReport(folder=folder, voice_missing=missing)


def script_of(recipe: Recipe, repertoire: Repertoire) -> Script:
    if recipe.passage:
        return recipe.passage.script(repertoire)
    kind = kind_for(recipe.name.programme)
    occasion = recipe.occasion or Occasion(recipe.airs_at, recipe.name.programme)
    if recipe.is_fallback:
        return kind.fallback(occasion, repertoire)
    return kind.write([kind.parse(raw) for raw in recipe.documents], occasion, repertoire)


def _build_voice(job: Job, send: Send) -> None:
    """A default voice that is damaged is built again."""
    with suppress(OSError):
        os.nice(19)
    path = default_voice_path(job.repertoire, job.lean_voice)
    if path.exists():
        try:
            Announcer.open(path)
        except BroadcastError:
            shutil.rmtree(path)
    path = build_default_voice(job.repertoire, lambda *step: send(_progress(*step)), job.lean_voice)
    Announcer.open(path)


def _warm_up(recipe: Recipe, announcer: Announcer) -> None:
    """Engines and their indices are made on first use."""
    for sentence in script_of(recipe, announcer.repertoire).sentences:
        announcer.router.places(sentence.phrases)
        announcer.router.choose(sentence.phrases[0])


@lru_cache(maxsize=1)
def _announcer(voice: Path | None, repertoire: Path) -> Announcer:
    return Announcer.open(voice, repertoire)


def _speak(job: Job, announcer: Announcer, script: Script, folder: Path) -> None:
    produce(
        script,
        announcer.router,
        folder,
        styles=job.styles,
        readings=job.readings,
        loudness_lufs=job.loudness_lufs,
        true_peak_dbtp=job.true_peak_dbtp,
    )
    if job.recipe.documents:
        (folder / DOCUMENT_FILE).write_bytes(job.recipe.documents[0])


def _level(job: Job, sound_file: Path, folder: Path) -> None:
    ways = {Work.CHIME: prepare_chime, Work.CREDIT: prepare_credit, Work.BED: prepare_bed}
    prepare = ways.get(job.work, prepare_fill)
    prepare(sound_file, folder, loudness_lufs=job.loudness_lufs, true_peak_dbtp=job.true_peak_dbtp)


def _in_new_folder(job: Job, make: Callable[[Path], object]) -> Path:
    """Make the programme in a new folder, wherever there is room."""
    failures = []
    for parent in (job.parent, *SPARE_FOLDERS):
        folder = None
        try:
            parent.mkdir(parents=True, exist_ok=True)
            folder = Path(
                tempfile.mkdtemp(prefix=f"broadcastd-{job.recipe.name.programme}-", dir=parent)
            )
            make(folder)
        except Exception as error:
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            if not isinstance(error, OSError):
                raise
            failures.append(msg("{parent}: {cause}", parent=parent, cause=term(error.strerror)))
        else:
            return folder
    causes = joined(msg("; "), failures)
    raise BroadcastError(
        msg("It cannot be written ({failures}). Make room in state_dir.", failures=causes)
    )


def _progress(step: str, done: int, total: int) -> JobReport:
    return JobReport(progress=msg("{step}, {done}%", step=step, done=100 * done // max(total, 1)))


def _listen(jobs: queue.SimpleQueue[str]) -> None:
    """The pipe closes when the daemon dies. The worker then ends, with its children."""
    with os.fdopen(os.dup(0), encoding="utf-8") as pipe:
        for line in pipe:
            jobs.put(line)
    os.killpg(os.getpid(), signal.SIGKILL)


def _next_job(jobs: queue.SimpleQueue[str]) -> str:
    with suppress(queue.Empty):
        return jobs.get(timeout=REST_SECONDS)
    give_back()
    return jobs.get()


def main() -> None:
    tune_this_process()
    reports = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # libraries print
    with suppress(OSError):
        os.nice(int(sys.argv[1]))

    def send(report: JobReport) -> None:
        print(report.model_dump_json(), file=reports, flush=True)

    jobs: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while line := _next_job(jobs):
        try:
            report = carry_out(Job.model_validate_json(line), send)
        except (BroadcastError, OSError) as error:
            report = JobReport(error=message_of(error))
        except Exception as error:
            traceback.print_exc()
            report = JobReport(
                error=msg("{error!r} was not expected. See the log, and report it.", error=error)
            )
        heavy = any(model in sys.modules for model in SPEECH_MODELS)
        send(report.model_copy(update={"heavy": heavy}))


if __name__ == "__main__":
    main()
