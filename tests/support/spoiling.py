"""The ways in which a take goes wrong, done on purpose to a copy of a folder of takes."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from broadcastd.dsp.audio import Audio, amplitude
from broadcastd.dsp.loudness import levelled
from broadcastd.japanese.words import Phrase
from broadcastd.voice.checks.slips import omissions, wrong_numbers
from broadcastd.voice.script.line import Line
from broadcastd.voice.speakers import speaker_named
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.takes.sound import load_sound, save_sound
from tests.support.untidy import room_noise

WRONG_DIGIT, WORD_LEFT_OUT = "wrong digit", "word left out"
WAYS = (
    "missing",
    "silent",
    "clipped",
    "noisy",
    "cut off",
    "wrong line",
    WRONG_DIGIT,
    WORD_LEFT_OUT,
)


def can_spoil(line: Line, way: str) -> bool:
    return way not in (WRONG_DIGIT, WORD_LEFT_OUT) or bool(_slips(line, way))


def spoiled(good: Takes, folder: Path, ways: Mapping[Take, str], chance: Generator) -> Takes:
    """A wrong digit is put in the script, not the sound: they disagree alike either way."""
    folder.mkdir()
    lines = []
    for take in good.takes:
        way, path = ways.get(take), folder / f"{take.id}.wav"
        lines.append(_slipped(take.line, way, chance) if way == WRONG_DIGIT else take.line)
        if way in (None, WRONG_DIGIT):
            path.symlink_to(good.path(take).resolve())
        elif way != "missing":
            save_sound(path, _sound(good, take, way, chance))
    return Takes(folder, good.speaker, good.synthetic).expecting(lines)


def _sound(good: Takes, take: Take, way: str, chance: Generator) -> Audio:
    audio = levelled(load_sound(good.path(take)))
    match way:
        case "silent":
            return room_noise(len(audio), chance.uniform(30, 60), chance)
        case "clipped":
            return np.clip(audio * amplitude(chance.uniform(4, 15)) / np.abs(audio).max(), -1, 1)
        case "noisy":
            return audio + room_noise(len(audio), chance.uniform(5, 18), chance)
        case "cut off":
            loud = np.flatnonzero(np.abs(audio) > amplitude(-30))
            lost = int(chance.uniform(0.05, 0.4) * (loud[-1] - loud[0]))
            return audio[loud[0] + lost :] if chance.random() < 0.5 else audio[: loud[-1] - lost]
        case "wrong line":  # its neighbour, which is the likeliest and the most alike
            return load_sound(good.path(good.takes[good.takes.index(take) - 1]))
    return speaker_named(good.speaker).read(_slipped(take.line, way, chance).phrases, take.style)


def _slipped(line: Line, way: str, chance: Generator) -> Line:
    slips = _slips(line, way)
    at, phrase = slips[chance.integers(len(slips))]
    return replace(line, phrases=(*line.phrases[:at], phrase, *line.phrases[at + 1 :]))


def _slips(line: Line, way: str) -> list[tuple[int, Phrase]]:
    return [
        (at, slip.phrase)
        for at, phrase in enumerate(line.phrases)
        for slip in (wrong_numbers if way == WRONG_DIGIT else omissions)(phrase)
        if way != WRONG_DIGIT or _one_digit_apart(phrase.text, slip.phrase.text)
    ]


def _one_digit_apart(text: str, other: str) -> bool:
    return len(text) == len(other) and sum(map(str.__ne__, text, other)) == 1
