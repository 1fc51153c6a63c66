from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings, json_option
from broadcastd.cli.output import print_json, tell
from broadcastd.cli.voice.options import programmes_option, scope_of, style_options
from broadcastd.data import NEUTRAL
from broadcastd.files import write_atomically
from broadcastd.messages import msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.studio.sheet import page, spreadsheet, wording
from broadcastd.voice.planning import planned
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.takes import Takes


@click.command("script", help=msg("Print the lines that an announcer reads to make a voice."))
@click.option(
    "--have",
    type=click.Path(path_type=Path),
    metavar="TAKES",
    help=msg("Give only what this folder of takes still lacks."),
)
@click.option(
    "--into",
    type=click.Path(path_type=Path),
    metavar="TAKES",
    help=msg(
        "Prepare this folder for a studio's own recorder, with what it lacks as a page and CSV."
    ),
)
@programmes_option
@style_options
@click.option(
    "--no-unify",
    is_flag=True,
    help=msg("A baseline: no unification, and no sharing between templates."),
)
@click.option(
    "--random",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help=msg("A baseline: N sentences drawn by chance."),
)
@json_option
@config_option
def command(
    have: Path | None,
    into: Path | None,
    programmes: tuple[str, ...],
    style: str,
    whole: bool,
    no_unify: bool,
    random: int | None,
    as_json: bool,
) -> None:
    if no_unify and random:
        raise click.UsageError(msg("--no-unify and --random are two baselines. Choose one."))
    if into and (have or no_unify or random or as_json):
        raise click.UsageError(
            msg("--into writes what its folder lacks. Give it only --style and --programme.")
        )
    if not into and (style != NEUTRAL or whole):
        raise click.UsageError(msg("--style and --whole go with --into."))
    settings = current_settings()
    repertoire = Repertoire.load(settings.voice.repertoire)
    if into:
        takes = planned(
            Takes.begin(into), repertoire, style, whole=whole, **scope_of(settings, programmes)
        )
        _write_sheets(takes, style)
        return
    recorded = Takes.open(have).lines() if have else ()
    script = recording_script(
        repertoire,
        recorded,
        **scope_of(settings, programmes),
        unify=not no_unify,
        share=not no_unify,
        random=random,
    )
    if as_json:
        print_json(
            {
                "lines": [
                    {
                        "id": line.id,
                        "text": line.text,
                        "kana": line.kana,
                        "continues": line.continues,
                    }
                    for line in script.lines
                ],
                "minutes": round(script.minutes, 2),
                "coverage": script.coverage,
                "sentences": script.sentences,
            }
        )
        return
    for line in script.lines:
        click.echo(f"{line.id}  {wording(line)}")
    tell(
        msg(
            "Lines to record: {count}. Minutes of speech: {minutes:.1f}. Sentences and clauses "
            "from the templates: {sentences}. Their units covered: {coverage:.1%}.",
            count=len(script.lines),
            minutes=script.minutes,
            sentences=script.sentences,
            coverage=script.coverage,
        ),
        err=True,
    )


def _write_sheets(takes: Takes, style: str) -> None:
    missing = [take for take in takes.missing() if take.style == style]
    sheet = takes.folder / ("script" if style == NEUTRAL else f"script-{style}")
    write_atomically(sheet.with_suffix(".html"), page(missing))
    write_atomically(sheet.with_suffix(".csv"), spreadsheet(missing))
    tell(
        msg(
            "{count} lines to record. Print {sheet}.html or open {sheet}.csv, and save each take "
            "in {folder} under the name given there.",
            count=len(missing),
            sheet=sheet,
            folder=takes.folder,
        )
    )
