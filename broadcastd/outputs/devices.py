"""The machine's sound devices. They are found by name, since their numbers change between boots."""

from dataclasses import dataclass
from typing import Any

from broadcastd.messages import msg
from broadcastd.outputs.leader import OutputError

NO_OUTPUT = msg(
    "There is no sound output. "
    "Connect a card, and check that this user may open it (on Debian, the group audio)."
)


@dataclass(frozen=True)
class Device:
    name: str
    host: str  # the system that drives it, such as ALSA or JACK
    channels: int
    sample_rate: int  # its own choice
    default: bool
    number: int  # good only in this process


def portaudio() -> Any:
    """The module `sounddevice`, which cannot be imported where PortAudio is missing."""
    try:
        import sounddevice
    except OSError as error:
        raise OutputError(
            "no_portaudio", msg("PortAudio is not installed. On Debian: apt install libportaudio2.")
        ) from error
    except Exception as error:  # its own error class cannot be named, as the import failed
        raise OutputError(
            "no_device",
            msg("PortAudio could not start ({error}). Check the sound system.", error=error),
        ) from error
    return sounddevice


def outputs() -> list[Device]:
    sounddevice = portaudio()
    return [
        Device(
            each["name"],
            sounddevice.query_hostapis(each["hostapi"])["name"],
            each["max_output_channels"],
            round(each["default_samplerate"]),
            each["index"] == sounddevice.default.device[1],
            each["index"],
        )
        for each in sounddevice.query_devices()
        if each["max_output_channels"]
    ]


def find_device(name: str | None, channels: tuple[int, ...] = ()) -> Device:
    """By its whole name, or else by a part that only one has. None is the system's default."""
    devices = outputs()
    if not devices:
        raise OutputError("no_device", NO_OUTPUT)
    if name is None:
        found = [device for device in devices if device.default] or devices[:1]
    else:
        found = [device for device in devices if device.name == name][:1] or [
            device for device in devices if name.casefold() in device.name.casefold()
        ]
    if len(found) != 1:
        names = ", ".join(repr(device.name) for device in found or devices)
        raise OutputError(
            "no_device",
            msg(
                "{how_many} sound output has {name!r} in its name. Choose among {names}.",
                how_many=msg("More than one") if found else msg("No free"),
                name=name,
                names=names,
            ),
        )
    if max(channels, default=1) > found[0].channels:
        raise OutputError(
            "no_device",
            msg(
                "The output {name} has {channels} channels, so it has no channel "
                "{channel}. Change audio.channels.",
                name=found[0].name,
                channels=found[0].channels,
                channel=max(channels),
            ),
        )
    return found[0]
