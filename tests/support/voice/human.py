"""Takes by a person, joined from the single words of ../shared/speech/words.tar.

The words are by Tofugu and WaniKani, under CC BY-SA 4.0. Their text and their edges are known.
"""

import io
import re
import tarfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import signal

from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, Audio, amplitude
from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.voice.checks.folder import examine
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.sound import mono, save_sound
from broadcastd.voice.workers import Workers
from tests.support.shared import shared
from tests.support.untidy import room_noise

TUNING, HELD_OUT = 0, 1  # the check's constants were chosen on the first half of the words alone
_DIGITS = "一二三四五六七八九"
_EDGE_DB = 35  # a word begins and ends this far under its loudest 5 ms


@dataclass(frozen=True)
class Said:
    """Words of a line, and the files that say them."""

    words: tuple[Word, ...]
    files: tuple[str, ...]


Spoken = Sequence[Sequence[Said]]  # the phrases of a take


@cache
def _files() -> dict[str, bytes]:
    with tarfile.open(shared("speech/words.tar")) as archive:
        members = sorted((m for m in archive if m.name.endswith("】.mp3")), key=lambda m: m.name)
        return {Path(m.name).stem: archive.extractfile(m).read() for m in members}


@cache
def sound(file: str) -> Audio:
    """The word with no silence around it."""
    channels, rate = soundfile.read(io.BytesIO(_files()[file]), dtype="float32", always_2d=True)
    audio = soxr.resample(mono(channels), rate, SAMPLE_RATE)
    step = SAMPLE_RATE // 200
    power = (audio[: len(audio) // step * step].reshape(-1, step) ** 2).mean(axis=1)
    loud = np.flatnonzero(power > power.max() * amplitude(-2 * _EDGE_DB))
    return audio[loud[0] * step : (loud[-1] + 1) * step]


def half_of(name: object) -> int:
    return zlib.crc32(str(name).encode()) >> 8 & 1


def vocabulary(half: int | None = None) -> list[Said]:
    """Words that sound the same are in the same half."""
    said = []
    for file in _files():
        text, written = re.fullmatch("〜?(.*)【〜?(.*)】", file).groups()
        try:
            moras(kana := _pronounced(text, katakana(written)))
        except BroadcastError:
            continue
        if half in (None, half_of(kana)):
            said.append(Said((Word(text, kana),), (file,)))
    return said


def _pronounced(text: str, kana: str) -> str:
    """トウキョウ is said トーキョー, but the last kana of 思う keeps its sound."""
    stem, ending = (kana[:-1], kana[-1]) if text[-1] in "うい" else (kana, "")
    stem = re.sub("(?<=[オコゴソゾトドノホボポモヨョロ])ウ", "ー", stem)
    return re.sub("(?<=[エケゲセゼテデネヘベペメレ])イ", "ー", stem) + ending


def number(value: int) -> Said:
    """From 1 to 99: 23 is the files 二, 十 and 三."""
    tens, ones = divmod(value, 10)
    kanji = _DIGITS[tens - 1] * (tens > 1) + "十" * (tens > 0) + _DIGITS[ones - 1] * (ones > 0)
    files = (next(file for file in _files() if file.startswith(f"{each}【")) for each in kanji)
    return Said(number_words(value), tuple(files))


def script(said: Sequence[Said], chance: Generator, joined: float = 0.25) -> list[Spoken]:
    """Five to a take, in a random order. That share follow the one before with no pause."""
    order = chance.permutation(len(said))
    takes = []
    for first in range(0, len(order) - 4, 5):
        phrases: list[list[Said]] = []
        for at in order[first : first + 5]:
            if not phrases or chance.random() >= joined:
                phrases.append([])
            phrases[-1].append(said[at])
        takes.append(phrases)
    return takes


def line_of(spoken: Spoken) -> Line:
    ends = [*[Break.COMMA] * (len(spoken) - 1), Break.STOP]
    words = (tuple(word for said in phrase for word in said.words) for phrase in spoken)
    return Line.of(map(Phrase, words, ends))


def performed(spoken: Spoken, chance: Generator) -> tuple[Audio, list[tuple[int, int]]]:
    """A take with pauses, breaths, lip noise and a faint room; and the samples of each `Said`."""
    parts, spans = [_pause(chance)], []
    for phrase in filter(None, spoken):
        for said in phrase:
            start = sum(map(len, parts))
            # There is one recording of each digit, so no two uses of it are left quite alike.
            speeds = chance.uniform(0.95, 1.05, len(said.files))
            for file, speed in zip(said.files, speeds, strict=True):
                is_digit = said.words[0].text.isdigit()
                parts.append(soxr.resample(sound(file), speed, 1) if is_digit else sound(file))
            spans.append((start, sum(map(len, parts))))
        parts.append(_pause(chance))
    speech = np.concatenate([sound(f) for phrase in spoken for said in phrase for f in said.files])
    gain = amplitude(REFERENCE_LUFS) / speech.std()
    audio = np.concatenate(parts)
    for start, end in spans:
        audio[start:end] *= gain
    audio += room_noise(len(audio), chance.uniform(38, 48), chance)
    return audio / max(1.0, 1.1 * float(np.abs(audio).max())), spans  # a good take does not clip


def _pause(chance: Generator) -> Audio:
    """One in five holds a breath, and one in ten a click of the lips."""
    pause = np.zeros(int(chance.uniform(0.2, 0.6) * SAMPLE_RATE), np.float32)
    draw = chance.random()
    if draw < 0.3:
        is_breath = draw < 0.2
        length = int(0.7 * len(pause)) if is_breath else SAMPLE_RATE // 100
        band = signal.butter(2, (chance.uniform(400, 1200), 4000), "bandpass", fs=SAMPLE_RATE)
        noise = signal.lfilter(*band, chance.standard_normal(length)) * np.hanning(length)
        under_speech = chance.uniform(15, 30) if is_breath else chance.uniform(5, 20)
        start = (len(pause) - length) // 2
        pause[start : start + length] = (
            noise / noise.std() * amplitude(REFERENCE_LUFS - under_speech)
        )
    return pause


def write_takes(folder: Path, takes: Sequence[Spoken], chance: Generator) -> Takes:
    written = Takes(folder).expecting(map(line_of, takes))
    for take, spoken in zip(written.takes, takes, strict=True):
        save_sound(written.path(take), performed(spoken, chance)[0])
    return written


def human_takes(folder: Path, count: int | None = None) -> Takes:
    """Each word is a phrase. With `count`, only the digits and enough other words for so many."""
    chance = np.random.default_rng(0)
    digits = [number(value) for value in range(1, 11)]
    words = [said for said in vocabulary() if said.files not in {each.files for each in digits}]
    chosen = chance.permutation(len(words))[: count and 5 * count - len(digits)]
    takes = script([words[at] for at in chosen], chance, 0) + script(digits, chance, 0)
    return write_takes(folder, takes, chance)


def edge_errors_ms(folder: Path, half: int, chance: Generator) -> dict[str, list[float]]:
    """How far the aligner puts each word's edges from the true ones: at joins, and at pauses."""
    scripts = script(vocabulary(half), chance, joined=0.5)
    takes, spans = Takes(folder).expecting(map(line_of, scripts)), {}
    for take, spoken in zip(takes.takes, scripts, strict=True):
        audio, spans[take] = performed(spoken, chance)
        save_sound(takes.path(take), audio)
    errors: dict[str, list[float]] = {"join": [], "pause": []}
    for aligned in examine(takes, Workers(count=1)).aligned:
        true = spans[aligned.take]
        joins = {start for start, _ in true} & {end for _, end in true}
        for word, (start, end) in enumerate(true):
            phones = aligned.phones[aligned.phones["word"] == word]
            errors["join" if start in joins else "pause"].append(abs(phones["start"][0] - start))
            if end not in joins:
                errors["pause"].append(abs(phones["end"][-1] - end))
    return {kind: [1000 * error / SAMPLE_RATE for error in each] for kind, each in errors.items()}
