"""`init`: a station's first settings, from questions or from flags."""

import re
import shlex
import sys
import sysconfig
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
import tomlkit

from broadcastd.cli import check
from broadcastd.cli.options import config_option, config_path, use_config
from broadcastd.cli.output import tell
from broadcastd.config.settings import settings_from
from broadcastd.data import SYSTEMD
from broadcastd.errors import BroadcastError
from broadcastd.files import check_destination, write_atomically
from broadcastd.messages import msg
from broadcastd.programmes import DEFAULT_PROGRAMME
from broadcastd.translation import localised

DEFAULT_FILE = Path("station.toml")
BULLETIN_FEED = "https://www.data.jma.go.jp/yoho/gyogyou/index.html"
TELEGRAM_FEED = "https://www.data.jma.go.jp/developer/xml/feed/"
TOWN_PROGRAMME, TOWN_SLOT_SECONDS = "forecast", 150
REPORT_SLOT_SECONDS = 1200
_HEADING = """\
# A station's settings. docs/settings.md lists every key. Relative paths start at this file.
# 設定項目の一覧は docs/ja/settings.md にあります。
# After a change: `broadcastd check`, then `broadcastd ctl reload`, each with --config.

"""
_SLOT = re.compile(r"(?P<start>[0-9:*]+)(\+(?P<seconds>[0-9]{1,6}))?(=(?P<programme>[\w-]+))?")


@dataclass(frozen=True)
class Answers:
    towns: Sequence[str]
    device: str | None
    slots: Sequence[str]
    feed: str | None
    jma_feed: str | None
    state_dir: str | None

    def as_settings(self) -> dict[str, Any]:
        slots = [self._slot(each) for each in self.slots or [self.usual_slot]]
        settings: dict[str, Any] = {"timezone": "Asia/Tokyo"}
        if self.state_dir:
            settings["state_dir"] = _absolute(self.state_dir)
        airs_report = any(slot["programme"] == DEFAULT_PROGRAMME for slot in slots)
        if airs_report:
            settings["feed"] = {"url": _absolute(self.feed or BULLETIN_FEED)}
        if self.towns:
            feed = self.jma_feed or (None if airs_report else self.feed) or TELEGRAM_FEED
            settings["jma"] = {"feed": _absolute(feed), "areas": list(self.towns)}
        if self.device and self.device.startswith("file:"):
            settings["audio"] = {"device": f"file:{_absolute(self.device.removeprefix('file:'))}"}
        elif self.device:
            settings["audio"] = {"device": self.device}
        return settings | {"console": {"listen": "127.0.0.1:8642"}, "slots": slots}

    @property
    def usual_slot(self) -> str:
        return "06:55" if self.towns else "16:00"

    def _slot(self, written: str) -> dict[str, Any]:
        if not (found := _SLOT.fullmatch(unicodedata.normalize("NFKC", written).strip())):
            raise BroadcastError(
                msg(
                    "{written!r} is not a slot. Write 06:55, 06:55+150 or 06:55+150=forecast.",
                    written=written[:40],
                )
            )
        programme = found["programme"] or (TOWN_PROGRAMME if self.towns else DEFAULT_PROGRAMME)
        usual = REPORT_SLOT_SECONDS if programme == DEFAULT_PROGRAMME else TOWN_SLOT_SECONDS
        seconds = int(found["seconds"] or usual)
        return {"start": found["start"], "duration": seconds, "programme": programme}


def _print_unit(ctx: click.Context, _: click.Parameter, is_wanted: bool) -> None:
    if is_wanted:
        unit = (SYSTEMD / "broadcastd.service").read_text()
        click.echo(unit.replace("/opt/broadcastd/bin", sysconfig.get_path("scripts")), nl=False)
        ctx.exit()


@click.command(
    "init",
    help=msg(
        "Write a station's first settings, and check them.\n\nIt asks for the town, the output "
        "and the slots, unless flags give them. "
        "The file is station.toml, or the one that --config names."
    ),
)
@click.option(
    "--town", "--area", "towns", multiple=True, metavar="NAME", help=msg("Can be repeated.")
)
@click.option(
    "--device", "--output", metavar="NAME", help=msg("A name from `devices`, or file:PATH.")
)
@click.option(
    "--slot",
    "slots",
    multiple=True,
    metavar="TIME[+SECONDS][=PROGRAMME]",
    help=msg("A daily slot, such as 06:55+150=forecast. Can be repeated."),
)
@click.option(
    "--feed", metavar="SOURCE", help=msg("A URL or a folder. Default: the agency's site.")
)
@click.option(
    "--jma-feed", metavar="SOURCE", help=msg("The telegrams' own, if you need both feeds.")
)
@click.option(
    "--state-dir", metavar="DIR", help=msg("For records. Default: this user's state folder.")
)
@click.option("-y", "--yes", is_flag=True, help=msg("Ask nothing: take the defaults."))
@click.option("--force", is_flag=True, help=msg("Replace the file if there is one."))
@click.option("--no-check", is_flag=True, help=msg("Do not run `check`, which reads the feed."))
@click.option(
    "--systemd",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_unit,
    help=msg("Only print the systemd unit for this installation."),
)
@config_option
@click.pass_context
def command(ctx: click.Context, /, yes: bool, force: bool, no_check: bool, **flags: Any) -> None:
    path = config_path() or DEFAULT_FILE
    check_destination(path)
    if path.exists() and not force:
        raise BroadcastError(
            msg("{path} exists already. Name another with --config, or give --force.", path=path)
        )
    answers = Answers(**flags)
    settings_from(answers.as_settings(), None)
    is_scripted = not sys.stdin.isatty() and (answers.towns or answers.device or answers.slots)
    if not (yes or is_scripted):
        answers = _ask_for_the_rest(answers)
    write_atomically(path, _HEADING + tomlkit.dumps(answers.as_settings()))
    tell(
        msg(
            "Wrote {path}. To go on air: broadcastd run --config {quoted_path}",
            path=path,
            quoted_path=shlex.quote(str(path)),
        )
    )
    if not no_check:
        use_config(path)
        ctx.invoke(check.command, as_json=False)


def _ask_for_the_rest(answers: Answers) -> Answers:
    if not answers.towns:
        answers = _ask(
            msg("Your town, such as 八丈町 (or nothing, for the national weather report)"),
            lambda typed: replace(answers, towns=_words(typed)),
        )
    if not answers.device:
        names = _list_devices()
        answers = _ask(
            msg(
                "The output: its number or name, or file:PATH (or nothing, for the system's "
                "default)"
            ),
            lambda typed: replace(answers, device=names.get(_plain(typed), typed)),
        )
    if not answers.slots:
        answers = _ask(
            msg(
                "Slot times, such as 06:55 12:00+60 with seconds after + (or nothing, for "
                "{usual_slot})",
                usual_slot=answers.usual_slot,
            ),
            lambda typed: replace(answers, slots=_words(typed)),
        )
    return answers


def _ask(question: str, with_answer: Callable[[str], Answers]) -> Answers:
    """Asks until the settings that result are good."""
    while True:
        answers = with_answer(
            click.prompt(localised(question), "", show_default=False, err=True).strip()
        )
        try:
            settings_from(answers.as_settings(), None)
        except BroadcastError as error:
            tell(str(error), err=True)
        else:
            return answers


def _list_devices() -> dict[str, str]:
    """Shows the sound outputs, and returns their names by the numbers shown."""
    from broadcastd.outputs.devices import outputs

    names = {}
    with suppress(BroadcastError):  # `check` explains a missing PortAudio
        names = {str(number): each.name for number, each in enumerate(outputs(), start=1)}
    for number, name in names.items():
        click.echo(f"{number:>3}  {name}", err=True)
    return names


def _plain(typed: str) -> str:
    return unicodedata.normalize("NFKC", typed)


def _words(typed: str) -> list[str]:
    return re.findall(r"[^\s,、]+", _plain(typed))


def _absolute(source: str) -> str:
    """A path is typed from the current folder, but read from the settings file's."""
    return source if "://" in source or source.startswith("~") else str(Path(source).absolute())
