"""Where the shipped repertoire and systemd units are, and the style that every voice has."""

from pathlib import Path

NEUTRAL = "neutral"  # the speaking style of ordinary reading

_PACKAGE = Path(__file__).parent

# A wheel carries these folders inside the package; a checkout has them beside the package.
_SHIPPED = _PACKAGE if (_PACKAGE / "voices").is_dir() else _PACKAGE.parent
VOICES, SYSTEMD = _SHIPPED / "voices", _SHIPPED / "systemd"
