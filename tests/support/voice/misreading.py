"""Folders in which some takes are misread. Each error is made in the sound, not the script."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import Audio
from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.kana import moras
from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Phrase, Word, kana_of
from broadcastd.studio.live_check import FIRST_TRAINING, LiveCheck
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.script.line import Line
from broadcastd.voice.speakers import speaker_named
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.takes.sound import load_sound, save_sound
from broadcastd.voice.workers import Workers
from tests.support.voice import human
from tests.support.voice.human import Said, Spoken

GOOD, CHANGED, MISSING, ADDED, DIGIT = "good", "changed", "missing", "added", "wrong digit"
ERRORS = (CHANGED, MISSING, ADDED, DIGIT)


class Reading(NamedTuple):
    line: Line
    error: str
    audio: Audio
    said: str  # the kana that the sound really holds


def human_readings(
    half: int, chance: Generator, share: float = 0.25, count: int | None = None
) -> Iterator[Reading]:
    """That share of the takes has an error. No word but a digit is in two lines."""
    words = human.vocabulary(half)
    scripts = human.script(words, chance)[:count]
    # A tenth of the words serve only for errors, so that none repeats a recording in the folder.
    spare = [
        said for spoken in scripts[: len(scripts) // 10] for phrase in spoken for said in phrase
    ]
    scripts = scripts[len(scripts) // 10 :]
    values = [value for value in range(1, 100) if human.half_of(value) == half]
    errors = [ERRORS[at % len(ERRORS)] for at in range(round(share * len(scripts)))]
    for at in chance.permutation(len(scripts)):
        spoken = [list(phrase) for phrase in scripts[at]]
        error = errors[at] if at < len(errors) else GOOD
        if error == DIGIT or chance.random() < 0.15:
            spoken.insert(chance.integers(len(spoken)), [human.number(int(chance.choice(values)))])
        read = _misspoken(spoken, error, spare, chance)
        said = "、".join("".join(w.kana for each in p for w in each.words) for p in read)
        yield Reading(human.line_of(spoken), error, human.performed(read, chance)[0], said)


def synthetic_readings(good: Takes, half: int, chance: Generator, errors: int) -> Iterator[Reading]:
    """Half of a synthetic speaker's takes. It reads so many of them again, each with an error."""
    takes = [take for take in good.recorded() if human.half_of(take.id) == half]
    words = (word for take in takes for phrase in take.line.phrases for word in phrase.words)
    spare = {w.kana: w for w in words if not w.joins and w.text and not w.text[0].isdigit()}
    made = 0
    for take in (takes[at] for at in chance.permutation(len(takes))):
        error = ERRORS[made % len(ERRORS)]
        read = misread(take.line, error, list(spare.values()), chance) if made < errors else None
        if read:
            made += 1
            audio = speaker_named(good.speaker).read(read, take.style)
            yield Reading(take.line, error, audio, kana_of(read))
        elif take.style == NEUTRAL:
            yield Reading(take.line, GOOD, load_sound(good.find(take)), take.line.kana)


def verdicts(readings: Iterable[Reading], folder: Path, workers: Workers) -> Counter:
    """How many takes `voice check` flags and passes, by (error, flagged)."""
    takes, errors = _written(readings, folder)
    flagged = {each.id for each in check(examine(takes, workers), workers).faulty}
    return Counter((error, take.id in flagged) for take, error in errors.items())


def prompter_verdicts(readings: Sequence[Reading], folder: Path, workers: Workers) -> Counter:
    """The same by the prompter, which has learnt from 30 good takes and hears the others."""
    first = [at for at, reading in enumerate(readings) if reading.error == GOOD][:FIRST_TRAINING]
    takes, _ = _written((readings[at] for at in first), folder)
    examination = examine(takes, workers)
    live = LiveCheck(examination, check(examination, workers).word_check)
    later = (reading for at, reading in enumerate(readings) if at not in first)
    return Counter((each.error, bool(live.fault(each.audio, each.line))) for each in later)


def _written(readings: Iterable[Reading], folder: Path) -> tuple[Takes, dict[Take, str]]:
    folder.mkdir()
    takes, errors = Takes(folder), {}
    for reading in readings:
        errors[Take(reading.line)] = reading.error
        save_sound(takes.path(Take(reading.line)), reading.audio)
    return takes.expecting(take.line for take in errors), errors


def _misspoken(spoken: Spoken, error: str, spare: Sequence[Said], chance: Generator) -> Spoken:
    read = [list(phrase) for phrase in spoken]
    if error == ADDED:
        read.insert(chance.integers(len(read) + 1), [_any(spare, chance)])
    elif error != GOOD:
        places = [(phrase, at) for phrase in read for at in range(len(phrase))]
        fit = [(p, at) for p, at in places if p[at].words[0].text.isdigit() == (error == DIGIT)]
        phrase, at = _any(fit, chance)
        words = phrase[at].words
        if error == MISSING:
            del phrase[at]
        elif error == DIGIT:
            phrase[at] = human.number(_other_number("".join(word.text for word in words), chance))
        else:
            other = _as_long(words[0], [said.words[0] for said in spare], chance)
            phrase[at] = next(said for said in spare if said.words[0] == other)
    return read


def misread(
    line: Line, error: str, spare: Sequence[Word], chance: Generator
) -> list[Phrase] | None:
    """What a synthetic speaker is to say in place of the line. None if it cannot have the error."""
    phrases = list(line.phrases)
    if error == ADDED:
        phrases.insert(chance.integers(len(phrases) + 1), Phrase((_any(spare, chance),)))
        return phrases
    places = [
        (at, first, stop)
        for at, phrase in enumerate(phrases)
        for first, stop in (_numbers(phrase) if error == DIGIT else _long_words(phrase))
    ]
    if not places or sum(len(phrase.words) for phrase in phrases) < 2:
        return None
    at, first, stop = _any(places, chance)
    words = phrases[at].words
    new: tuple[Word, ...] = ()
    if error == DIGIT:
        written = "".join(word.text for word in words[first : stop - 1])
        new = number_words(_other_number(written, chance), words[stop - 1].text)
    elif error == CHANGED:
        new = (replace(_as_long(words[first], spare, chance), joins=words[first].joins),)
    phrases[at] = replace(phrases[at], words=(*words[:first], *new, *words[stop:]))
    return [phrase for phrase in phrases if phrase.words]


def _numbers(phrase: Phrase) -> Iterator[tuple[int, int]]:
    """The words of each number and its counter."""
    words = phrase.words
    for is_number, run in groupby(range(len(words)), lambda at: words[at].text.isdigit()):
        first, *_, last = [*run] * 2
        counted = last + 1 < len(words) and words[last + 1].text in COUNTERS
        if is_number and counted and not words[first].text.startswith("0"):
            yield first, last + 2


def _long_words(phrase: Phrase) -> Iterator[tuple[int, int]]:
    """Words of two moras or more, numbers aside."""
    for at, word in enumerate(phrase.words):
        if len(moras(word.kana)) > 1 and word.text and not word.text[0].isdigit():
            yield at, at + 1


def _other_number(written: str, chance: Generator) -> int:
    at = int(chance.integers(len(written)))
    digits = [digit for digit in "0123456789"[at == 0 :] if digit != written[at]]
    return int(written[:at] + _any(digits, chance) + written[at + 1 :])


def _as_long(word: Word, others: Sequence[Word], chance: Generator) -> Word:
    """Another word with as many moras, or as nearly as there is one."""
    others = [other for other in others if other.kana != word.kana]
    apart = np.abs([len(moras(other.kana)) - len(moras(word.kana)) for other in others])
    return others[_any(np.flatnonzero(apart == apart.min()), chance)]


def _any(choices, chance: Generator):
    return choices[chance.integers(len(choices))]
