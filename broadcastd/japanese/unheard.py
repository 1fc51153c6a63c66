"""Why a correction whose word is in a text makes no difference to how it sounds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from broadcastd.japanese.accent import nucleus, tones
from broadcastd.japanese.corrections import Correction, correct, corrected_words
from broadcastd.japanese.words import Phrase, Word, text_of
from broadcastd.messages import msg


def unheard(
    phrases: Sequence[Phrase], corrections: Sequence[Correction], *, only_faults: bool = False
) -> Iterator[str]:
    """A warning for each correction that changes none of the phrases.

    `only_faults` leaves out those that simply have nothing to do in this text.
    """
    text = text_of(phrases)
    for correction in corrections:
        if not correction.is_in(text):
            continue
        holders = [phrase for phrase in dict.fromkeys(phrases) if correction.is_in(phrase.text)]
        if any(_sound(correct(phrase, [correction])) != _sound(phrase) for phrase in holders):
            continue
        why, is_fault = _reason(correction, holders)
        if is_fault or not only_faults:
            yield msg(
                "The correction of {word} changes no kana and no tone. {why}",
                word=correction.word,
                why=why,
            )


def _reason(correction: Correction, holders: Sequence[Phrase]) -> tuple[str, bool]:
    """In words, and whether the operator can mend it."""
    if found := _matches(correction, holders):
        accents = {nucleus(words) for words in found}
        if correction.spoken.accent in accents:
            return msg("The word is read so already."), False
        why = msg("Here the same moras are high with either accent, so they sound alike.")
        return why, False
    if found := _matches(replace(correction, replaces=""), holders):
        why = msg(
            "It replaces {replaces}, and here the word is read {kana}.",
            replaces=correction.replaces,
            kana=Phrase(found[0]).kana,
        )
        return why, False
    why = msg("Here it is only part of a word, or has a pause in it. Correct the whole word.")
    # One character is part of many words, and was not meant for those.
    return why, len(correction.word) > 1 and not correction.replaces


def _matches(correction: Correction, phrases: Sequence[Phrase]) -> list[tuple[Word, ...]]:
    found = (each for phrase in phrases for each in corrected_words(phrase, [correction]))
    return [originals for _, originals, applied in found if applied]


def _sound(phrase: Phrase) -> tuple[str, list[bool]]:
    return phrase.kana, [high for word in tones(phrase.words) for high in word]
