"""The phones of Japanese, and the vowels that a Tokyo speaker whispers, like the u of です."""

from functools import cache

from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.kana import MORA_PHONEMES, moras, phonemes
from broadcastd.japanese.words import Phrase

# Stored voices number their phones in this order.
PHONEMES = tuple(sorted({sound for mora in MORA_PHONEMES.values() for sound in mora}))
WHISPERED = ("I", "U")

VOICELESS = frozenset(("k", "ky", "s", "sh", "t", "ty", "ch", "ts", "h", "hy", "f", "p", "py"))
_FRICATIVES = frozenset(("s", "sh", "h", "hy", "f"))
_POLITE_ENDINGS = ("マス", "デス")


def devoiced(phrase: Phrase) -> list[bool]:
    """Whether each mora is whispered. An accented mora never is, nor are two in a row.

    A number's last mora keeps its voice: it is what tells 1 from 7, and it then sounds the same
    before every counter.
    """
    syllables: list[str] = []
    kept: set[int] = set()
    for group in accent_phrases(phrase.words):
        if fall := nucleus(group):
            kept.add(len(syllables) + fall - 1)
        for word in group:
            syllables += moras(word.kana)
            if word.text.isdigit():
                kept.add(len(syllables) - 1)
    whispered: list[bool] = []
    for at, mora in enumerate(syllables):
        if at + 1 < len(syllables):
            wants = _between_voiceless(mora, syllables[at + 1])
        else:
            wants = phrase.kana.endswith(_POLITE_ENDINGS)
        whispered.append(wants and at not in kept and not any(whispered[-1:]))
    return whispered


def mora_phones(phrase: Phrase) -> list[tuple[str, ...]]:
    """The phones of each mora of the phrase, with a whispered vowel in capitals."""
    sounds = iter(phonemes(phrase.kana))
    spelled = (mora for word in phrase.words for mora in moras(word.kana))
    found = []
    for mora, whispered in zip(spelled, devoiced(phrase), strict=True):
        *onset, last = (next(sounds) for _ in MORA_PHONEMES.get(mora, "ー"))
        found.append((*onset, last.upper() if whispered else last))
    return found


@cache
def _between_voiceless(mora: str, following: str) -> bool:
    sounds, after = MORA_PHONEMES.get(mora, ("",)), MORA_PHONEMES.get(following, ("",))[0]
    return (
        sounds[0] in VOICELESS
        and sounds[-1] in ("i", "u")
        and after in VOICELESS
        and not {sounds[0], after} <= _FRICATIVES
    )
