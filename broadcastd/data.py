"""Where the shipped wording, lexicon and templates are, and the style that every voice has."""

from pathlib import Path

NEUTRAL = "neutral"  # the speaking style of ordinary reading

_PACKAGE = Path(__file__).parent

# A wheel carries the folder inside the package; a checkout has it beside the package.
VOICES = _PACKAGE / "voices" if (_PACKAGE / "voices").is_dir() else _PACKAGE.parent / "voices"
