"""Every real bulletin rendered into its slot: the end, what was lost, and the level."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import report
from broadcastd.dsp.audio import amplitude
from broadcastd.dsp.loudness import loudness, true_peak

METERED_EVERY = 6  # a meter needs several seconds and a gigabyte for each


def rendered(bulletin: Path, folder: Path, *, metered: bool) -> dict[str, float]:
    sound, listed = folder / "slot.wav", folder / "cues.json"
    command = "render", bulletin, "-o", sound, "--cues", listed, "--voice", report.voice()
    subprocess.run([sys.executable, "-m", "broadcastd", *command], check=True, capture_output=True)
    audio, rate = soundfile.read(sound, dtype="float32")
    cues = json.loads(listed.read_bytes())
    last_sound = np.flatnonzero(np.abs(audio[-10 * rate :]) > amplitude(-50))[-1] / rate
    figures = {
        "Length, s": len(audio) / rate,
        "Last sound less the end, ms": 1000 * (last_sound - 10),
        "Sentences dropped or cut": sum(cue["dropped"] or "cut" in cue for cue in cues),
        "Sentences repeated": sum("repeat" in cue for cue in cues),
    }
    if metered:
        figures |= {"Loudness, LUFS": loudness(audio), "True peak, dBTP": true_peak(audio)}
    return figures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        slots = [
            rendered(path, Path(folder), metered=at % METERED_EVERY == 0)
            for at, path in enumerate(report.bulletins())
        ]
    columns = {name: [slot[name] for slot in slots if name in slot] for name in slots[0]}
    rows = [
        (name, len(each), f"{min(each):.2f}", f"{max(each):.2f}") for name, each in columns.items()
    ]
    report.table("Real bulletins in 1200 s", ("", "Bulletins", "Least", "Most"), rows)


if __name__ == "__main__":
    main()
