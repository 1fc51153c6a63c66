"""The terminal in front of the announcer: keys in, and the line, the meter and the verdict out."""

import os
import re
import select
import sys
import termios
import time
import tty
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from broadcastd.messages import msg, term
from broadcastd.studio.live_check import FIRST_TRAINING
from broadcastd.studio.session import RecordingSession
from broadcastd.studio.sheet import reading, wording
from broadcastd.translation import localised

_KEYS: dict[str, Callable[[RecordingSession], None]] = {
    " ": RecordingSession.record_or_stop,
    "\n": RecordingSession.accept,
    "r": RecordingSession.retake,
    "l": RecordingSession.listen,
    "k": RecordingSession.keep_anyway,
    "b": RecordingSession.back,
    "s": RecordingSession.skip,
    "q": RecordingSession.quit,
}
_ALIASES = {"\r": "\n", "\x1b[d": "b", "\x1b[c": "s", "\x04": "q"}  # the arrows and Ctrl-D
_KEY = re.compile(r"\x1b\[[0-9;]*.|\x1bo.|.", re.DOTALL)
_HELP = msg("Space record/stop  Enter accept  R retake  L listen  B back  S skip  Q quit")
_FRAME_SECONDS = 0.08
_METER_CELLS, _METER_DB = 40, 60
_HOT_DB, _CLIPPING_DB = -9, -2


def prompt(session: RecordingSession) -> None:
    """Until every line is recorded, or the announcer quits."""
    _mute_libraries()
    with _single_keys(), Live(console=Console(), screen=True, auto_refresh=False) as live:
        while not session.finished:
            session.tick()
            live.update(_screen(session), refresh=True)
            for action in filter(None, map(_KEYS.get, _pressed())):
                session.notice = ""
                action(session)


def _mute_libraries() -> None:
    """ALSA and PortAudio would print over the line, and without end once a card has gone."""
    sys.stderr = os.fdopen(os.dup(2), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


@contextmanager
def _single_keys() -> Iterator[None]:
    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)


def _pressed() -> list[str]:
    if not select.select([sys.stdin], [], [], _FRAME_SECONDS)[0]:
        return []
    typed = os.read(sys.stdin.fileno(), 64).decode(errors="ignore") or "q"  # the terminal has gone
    plain = unicodedata.normalize("NFKC", typed).lower()  # a Japanese keyboard types wide letters
    return [_ALIASES.get(key, key) for key in _KEY.findall(plain)]


def _screen(session: RecordingSession) -> Group:
    line = session.take.line
    text, kana = Text(wording(line), "bold"), Text(reading(line), "cyan")
    for each in (text, kana):
        each.highlight_words(["|"], "bold magenta")
    done = len(session.lines) - len(session.wanted)
    title = msg(
        "Line {position} of {count}  {id}",
        position=session.position + 1,
        count=len(session.lines),
        id=session.take.id,
    )
    return Group(
        Panel(
            Group(text, Text(), kana),
            title=_words(title),
            subtitle=_words(msg("{done} recorded", done=done)),
            padding=1,
        ),
        _meter(session.microphone.level()),
        Text(),
        _verdict(session),
        *(_words(advice, "yellow") for advice in (*session.changes, session.notice)),
        _words(_HELP, "dim"),
        _words(msg("| a short break   ' the pitch falls   … the sentence began earlier"), "dim"),
    )


def _words(message: str, style: str = "") -> Text:
    return Text(localised(message), style)


def _meter(level: float) -> Text:
    lit = min(max(round(_METER_CELLS * (1 + level / _METER_DB)), 0), _METER_CELLS)
    colour = "red" if level > _CLIPPING_DB else "yellow" if level > _HOT_DB else "green"
    peak = f" {level:.0f} dBFS" if lit else " " + localised(msg("no signal"))
    return Text.assemble(
        localised(msg("Level")) + " ",
        ("█" * lit, colour),
        ("░" * (_METER_CELLS - lit), "dim"),
        peak,
    )


def _verdict(session: RecordingSession) -> Text:
    if session.began is not None:
        return _words(
            msg("● Recording {seconds:.0f} s", seconds=time.monotonic() - session.began),
            "bold red",
        )
    if fault := session.fault:
        keep = localised(msg("(K keeps it anyway.)"))
        return Text(
            f"✗ {localised(term(fault.kind))}: {localised(fault.message)} {keep}",
            "red",
        )
    if session.take in session.wanted:
        return _words(msg("Press Space, read the line, and press Space again."))
    unchecked = localised(msg("(Words are checked from take {number} on.)", number=FIRST_TRAINING))
    saved = localised(msg("✓ Saved."))
    return Text(saved if session.check.hears_words else f"{saved} {unchecked}", "green")
