"""`devices`: the sound outputs that `audio.device` may name."""

import click

from broadcastd.cli.options import config_option, json_option
from broadcastd.cli.output import print_json, tell, warn
from broadcastd.messages import msg


@click.command("devices", help=msg("List sound outputs. The system's default has a star."))
@json_option
@config_option
def command(as_json: bool) -> None:
    from broadcastd.outputs.devices import NO_OUTPUT, outputs

    devices = outputs()
    if not devices:
        warn(
            msg(
                '{no_output} Without one, audio.device = "file:PATH" plays into a WAV file.',
                no_output=NO_OUTPUT,
            )
        )
    if as_json:
        print_json([{k: v for k, v in vars(each).items() if k != "number"} for each in devices])
        return
    width = max((len(device.name) for device in devices), default=0)
    for device in devices:
        tell(
            msg(
                "{star} {name}  {channels:3} channels  {sample_rate} Hz  {host}",
                star="*" if device.default else " ",
                name=format(device.name, f"{width}"),
                channels=device.channels,
                sample_rate=device.sample_rate,
                host=device.host,
            )
        )
