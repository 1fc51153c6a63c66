"""`devices`: the sound outputs that `audio.device` may name."""

import click

from broadcastd.cli.options import config_option, json_option
from broadcastd.cli.output import print_json, tell, warn


@click.command("devices")
@json_option
@config_option
def command(as_json: bool) -> None:
    """List sound outputs. The system's default has a star."""
    from broadcastd.outputs.devices import NO_OUTPUT, outputs

    devices = outputs()
    if not devices:
        warn(f'{NO_OUTPUT} Without one, audio.device = "file:PATH" plays into a WAV file.')
    if as_json:
        print_json([{k: v for k, v in vars(each).items() if k != "number"} for each in devices])
        return
    width = max((len(device.name) for device in devices), default=0)
    for device in devices:
        tell(
            f"{'*' if device.default else ' '} {device.name:{width}}  "
            f"{device.channels:3} channels  {device.sample_rate} Hz  {device.host}"
        )
