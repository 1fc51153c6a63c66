"""Where the shipped wording, lexicon and templates are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries the folder inside the package; a checkout has it beside the package.
VOICES = _PACKAGE / "voices" if (_PACKAGE / "voices").is_dir() else _PACKAGE.parent / "voices"
