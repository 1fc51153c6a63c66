"""The worker process: all the heavy computing of the daemon. Orders in, reports out, as lines."""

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
from functools import lru_cache
from pathlib import Path

from broadcastd.daemon.preparation.edition import BULLETIN_FILE
from broadcastd.daemon.preparation.orders import Order, Report, Work
from broadcastd.errors import BroadcastError
from broadcastd.playout.fill import prepare_fill
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.script.compose import apology, compose
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce
from broadcastd.voice.default import build_default_voice, default_voice_path

SPEECH_MODELS = ("pyopenjtalk", "onnxruntime")
SPARE_SHELVES = (Path(tempfile.gettempdir()), Path("/dev/shm"))  # for when state_dir is full

Send = Callable[[Report], None]


def carry_out(order: Order, send: Send) -> Report:
    if order.work is Work.VOICE:
        _build_voice(order.repertoire, send)
        return Report()
    if order.work is Work.FILL:
        return Report(folder=_shelved(order, lambda folder: _make_fill(order, folder)))
    voice = None if order.standin else order.voice or default_voice_path(order.repertoire)
    try:
        announcer, missing = _announcer(voice, order.repertoire), False
    except BroadcastError:
        if order.voice or order.standin:
            raise
        announcer, missing = _announcer(None, order.repertoire), True
    if order.work is Work.WARM_UP:
        _warm_up(announcer)
        return Report(voice_missing=missing)
    folder = _shelved(order, lambda folder: _speak(order, announcer, folder))
    return Report(folder=folder, voice_missing=missing)


def _build_voice(repertoire: Path, send: Send) -> None:
    """One that is damaged is built again."""
    with suppress(OSError):
        os.nice(19)
    path = default_voice_path(repertoire)
    if path.exists():
        try:
            Announcer.open(path)
        except BroadcastError:
            shutil.rmtree(path)
    Announcer.open(build_default_voice(repertoire, lambda *step: send(_progress(*step))))


def _warm_up(announcer: Announcer) -> None:
    """Engines and their indices are made on first use."""
    bulletin = practice_bulletin()
    for sentence in compose(bulletin, announcer.repertoire, bulletin.observed_at).sentences:
        announcer.router.choose(sentence.phrases[0])


@lru_cache(maxsize=1)
def _announcer(voice: Path | None, repertoire: Path) -> Announcer:
    return Announcer.open(voice, repertoire)


def _speak(order: Order, announcer: Announcer, folder: Path) -> None:
    if order.work is Work.APOLOGY:
        script = apology(announcer.repertoire)
    else:
        script = compose(parse(order.source), announcer.repertoire, order.moment)
    produce(
        script,
        announcer.router,
        folder,
        styles=order.styles,
        loudness_lufs=order.loudness_lufs,
        true_peak_dbtp=order.true_peak_dbtp,
    )
    if order.source:
        (folder / BULLETIN_FILE).write_text(order.source, encoding="utf-8")


def _make_fill(order: Order, folder: Path) -> None:
    prepare_fill(
        Path(order.source),
        folder,
        loudness_lufs=order.loudness_lufs,
        true_peak_dbtp=order.true_peak_dbtp,
    )


def _shelved(order: Order, make: Callable[[Path], None]) -> Path:
    """Make the programme in a new folder, wherever there is room."""
    failures = []
    for shelf in (order.shelf, *SPARE_SHELVES):
        folder = None
        try:
            shelf.mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix=f"broadcastd-{order.work}-", dir=shelf))
            make(folder)
        except Exception as error:
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            if not isinstance(error, OSError):
                raise
            failures.append(f"{shelf}: {error.strerror}")
        else:
            return folder
    raise BroadcastError(f"It cannot be written ({'; '.join(failures)}). Make room in state_dir.")


def _progress(step: str, done: int, total: int) -> Report:
    return Report(progress=f"{step}, {100 * done // max(total, 1)}%")


def _listen(orders: queue.SimpleQueue[str]) -> None:
    """The pipe closes when the daemon dies. Then we go too, with whatever we have started."""
    with os.fdopen(os.dup(0), encoding="utf-8") as pipe:
        for line in pipe:
            orders.put(line)
    os.killpg(os.getpid(), signal.SIGKILL)


def main() -> None:
    reports = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # libraries print
    with suppress(OSError):
        os.nice(5)  # the player comes first

    def send(report: Report) -> None:
        print(report.model_dump_json(), file=reports, flush=True)

    orders: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    while line := orders.get():
        try:
            report = carry_out(Order.model_validate_json(line), send)
        except (BroadcastError, OSError) as error:
            report = Report(error=str(error))
        except Exception as error:
            traceback.print_exc()
            report = Report(error=f"{error!r} was not expected. See the log, and report it.")
        heavy = any(model in sys.modules for model in SPEECH_MODELS)
        send(report.model_copy(update={"heavy": heavy}))


if __name__ == "__main__":
    main()
