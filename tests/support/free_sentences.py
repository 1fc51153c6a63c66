"""Model-written sentences that fit no template."""

from pathlib import Path


def sentences() -> list[str]:
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]
