"""`stretch` beside sonic, SoundTouch and Rubber Band: speed on 20 minutes, and quality.

Quality is judged on 8 clips of real speech at rates 0.7, 0.85, 1.2 and 1.4. Our period search was
tuned on these same clips. A clip's median pitch moves with which frames count as voiced: merely
delaying it by a few milliseconds shifts it by up to 1.8%. The shift "at like moments" is the median
between each frame and the one that it came from.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks import report
from benchmarks.judges import dnsmos, paired
from broadcastd.dsp.audio import SAMPLE_RATE
from tests.support.pitch_shift import median_shift, shift_at_like_moments

OURS = "broadcastd"
TOOLS: dict[str, Callable[[Path, Path, float], list]] = {
    OURS: lambda a, b, rate: [sys.executable, "-m", OURS, "stretch", a, b, f"--rate={rate}"],
    "sonic": lambda a, b, rate: ["sonic", "-s", str(rate), a, b],
    "soundstretch": lambda a, b, rate: [
        "soundstretch",
        a,
        b,
        f"-tempo={100 * rate - 100}",
        "-speech",
    ],
    "rubberband": lambda a, b, rate: ["rubberband", "-T", str(rate), a, b],
}


def run(tool: str, source: Path, rate: float) -> Path:
    output = source.with_name("stretched.wav")
    subprocess.run(TOOLS[tool](source, output, rate), check=True, capture_output=True)
    return output


def real_speech() -> list:
    paths = sorted((report.SHARED / "speech").glob("*.wav"))
    if not paths or not shutil.which("sonic"):
        raise SystemExit(f"This benchmark needs sonic, and speech in {report.SHARED / 'speech'}.")
    return [soundfile.read(path, dtype="float32") for path in paths]


def speed(tools: list[str], clips: list, folder: Path) -> dict[float, dict[str, report.Cost]]:
    """Of each tool's whole process on 20 minutes at 48 kHz, at two rates."""
    speech = np.concatenate([soxr.resample(clip, rate, SAMPLE_RATE) for clip, rate in clips])
    source = folder / "long.wav"
    soundfile.write(source, np.resize(speech, 1200 * SAMPLE_RATE), SAMPLE_RATE, "PCM_16")
    return {
        rate: {
            tool: report.cost(partial(run, tool, source, rate), 1 if tool == "rubberband" else 3)
            for tool in tools
        }
        for rate in (0.85, 1.2)
    }


def quality(tools: list[str], clips: list, folder: Path) -> None:
    source = folder / "clip.wav"
    scores: dict[str, list[list[float]]] = {tool: [] for tool in tools}
    for clip, sample_rate in clips:
        soundfile.write(source, clip, sample_rate, "PCM_16")  # sonic reads only a plain header
        for rate in (0.7, 0.85, 1.2, 1.4):
            for tool in tools:
                made, _ = soundfile.read(run(tool, source, rate), dtype="float32")
                shifts = (f(clip, made, sample_rate) for f in (shift_at_like_moments, median_shift))
                late = 1000 * abs(len(made) - len(clip) / rate) / sample_rate
                scores[tool].append(
                    [dnsmos(made, sample_rate), late, *(100 * abs(s) for s in shifts)]
                )
    rows = []
    for tool in tools:
        mos, late, alike, median = np.transpose(scores[tool])
        versus = paired(mos, np.array(scores["sonic"])[:, 0]) if tool != "sonic" else ""
        within = f"{(median < 1).sum()} of {len(median)}"
        row = f"{mos.mean():.3f}", versus, late.max(), alike.max(), median.mean(), median.max()
        rows.append((tool, *row, within))
    header = ["Tool", "DNSMOS", "Less sonic's", "Worst length error, ms"]
    header += ["Worst pitch shift at like moments, %", "Shift of a clip's median pitch: mean, %"]
    report.table("Real speech at rates 0.7 to 1.4", [*header, "Worst, %", "Within 1%"], rows)
    delayed = [
        median_shift(clip, np.pad(clip, (rate * delay // 1000, 0)), rate)
        for clip, rate in clips
        for delay in (2, 4, 6, 8)
    ]
    print(
        f"\nA mere delay of 2 to 8 ms moves a clip's median by up to {np.abs(delayed).max():.1%}."
    )


def main() -> None:
    clips = real_speech()
    tools = [tool for tool in TOOLS if tool == OURS or shutil.which(tool)]
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            (rate, tool, cost.wall, cost.cpu, costs["sonic"].wall / cost.wall)
            for rate, costs in speed(tools, clips, Path(folder)).items()
            for tool, cost in costs.items()
        ]
        header = ["Rate", "Tool", "Seconds", "CPU seconds", "Times as fast as sonic"]
        report.table("Stretching 20 minutes at 48 kHz, whole process", header, rows)
        quality(tools, clips, Path(folder))


if __name__ == "__main__":
    main()
