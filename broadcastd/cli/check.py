"""`check`: before the slot, is everything fit to go on air?"""

from dataclasses import asdict
from datetime import datetime

import click

from broadcastd.cli.options import config_option, config_path, current_settings, json_option
from broadcastd.cli.output import print_json, warn
from broadcastd.daemon.control.replies import printable
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, msg, term
from broadcastd.translation import column, localised


@click.command(
    "check",
    help=msg("Check that settings, feed, voice, device, disk and clock are fit to go on air."),
)
@click.option("--notify", is_flag=True, help=msg("Send a trial message to alarms.notify."))
@json_option
@config_option
def command(as_json: bool, notify: bool) -> None:
    from broadcastd.config import overlay
    from broadcastd.config.editor import SettingsEditor
    from broadcastd.daemon.health.checks import findings

    settings, found = current_settings(), []
    for name in SettingsEditor(config_path(), settings.state_dir).overlaid():
        file = settings.state_dir / overlay.FILE
        if name == "break_in":
            warn(
                msg(
                    "The monthly test was edited in the console, and is now read from {file}.",
                    file=file,
                )
            )
        else:
            warn(
                msg(
                    "[[{name}]] was edited in the console, and is now read from {file}.",
                    name=name,
                    file=file,
                )
            )
    for finding in findings(settings, datetime.now(settings.zone), send_trial=notify):
        found.append(finding)
        if not as_json:
            labels = f"{column(finding.result, 8)} {column(finding.name, 9)}"
            click.echo(printable(f"{labels} {localised(finding.message)}"))
    failed = [finding.name for finding in found if finding.result == "failed"]
    if as_json:
        print_json({"ok": not failed, "checks": [asdict(finding) for finding in found]})
    if failed:
        names = joined(msg(" and the "), map(term, failed))
        raise BroadcastError(msg("Not fit to go on air: put right the {failed}.", failed=names))
