import os
import sys
from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings
from broadcastd.cli.output import progress_bars, tell
from broadcastd.cli.voice.options import programmes_option, scope_of, style_options, takes_argument
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.studio.live_check import LiveCheck
from broadcastd.studio.microphone import Microphone, MicrophoneLost
from broadcastd.studio.prompter import prompt
from broadcastd.studio.session import RecordingSession
from broadcastd.voice.checks.faults import FaultKind, TakeFault
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.planning import planned
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers


@click.command(
    "record",
    help=msg(
        "Prompt an announcer through the script, into the folder TAKES.\n\n"
        "It asks for the lines that the folder lacks, and for those whose takes fail the check."
    ),
)
@takes_argument
@programmes_option
@style_options
@click.option(
    "--microphone", metavar="NAME", help=msg("Part of an input's name. Default: the system's.")
)
@click.option(
    "--headphones", metavar="NAME", help=msg("The same, for the output that plays a take.")
)
@config_option
def command(
    folder: Path,
    programmes: tuple[str, ...],
    style: str,
    whole: bool,
    microphone: str | None,
    headphones: str | None,
) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise BroadcastError(
            msg(
                "The prompter needs a terminal. "
                "For another recorder, use `voice script --into TAKES`."
            )
        )
    settings = current_settings()
    repertoire = Repertoire.load(settings.voice.repertoire)
    device = Microphone(microphone, headphones)
    with progress_bars() as progress, Workers(progress) as workers:
        progress(msg("Writing the script"), 0, 1)
        takes = planned(
            Takes.begin(folder), repertoire, style, whole=whole, **scope_of(settings, programmes)
        )
        progress(msg("Writing the script"), 1, 1)
        examination = examine(takes, workers)
        findings = check(examination, workers)
    problems = {problem.id: problem for problem in findings.faulty}
    lines = [take for take in takes.takes if take.style == style]
    wanted = {
        take: None
        if problem.kind is FaultKind.MISSING
        else TakeFault(problem.kind, problem.message)
        for take in lines
        if (problem := problems.get(take.id))
    }
    if wanted:
        session = RecordingSession(
            takes, lines, wanted, device, LiveCheck(examination, findings.word_check)
        )
        try:
            with device:
                prompt(session)
        except MicrophoneLost as error:
            tell(msg("Error: {error}", error=error), err=True)
            os._exit(1)
        wanted = session.wanted
    following = (
        msg("Run this command again to go on.") if wanted else msg("Next, run `voice build`.")
    )
    tell(
        msg(
            "{count} of {total} lines are recorded. {following}",
            count=len(lines) - len(wanted),
            total=len(lines),
            following=following,
        )
    )
