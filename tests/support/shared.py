"""The reference material beside the checkout. Tests that need it skip without it, but not in CI."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
BULLETINS = sorted((SHARED / "bulletins").glob("*.txt"))
SPEECH = sorted((SHARED / "speech").glob("*.wav"))


def require(present, reason):
    """Skip for want of something that CI always has; in CI, fail."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(relative):
    path = SHARED / relative
    require(path.exists(), f"the reference material ../shared/{relative} is absent")
    return path
