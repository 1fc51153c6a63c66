"""From a folder of takes to a stored voice."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from broadcastd.data import NEUTRAL
from broadcastd.dsp.features import HOP
from broadcastd.dsp.pitch import semitones
from broadcastd.errors import BroadcastError
from broadcastd.files import replacing
from broadcastd.japanese.words import Break
from broadcastd.messages import msg
from broadcastd.voice.added_words import added_words, carry_over
from broadcastd.voice.audio import Placed, kept_frames, placed, write_audio
from broadcastd.voice.checks.folder import AlignedTake, FaultyTake, check, examine
from broadcastd.voice.documents import phrase_to_json, write_document
from broadcastd.voice.keys import phrase_key, unit_keys
from broadcastd.voice.pauses import closed_up
from broadcastd.voice.places import PlaceMap
from broadcastd.voice.prosody.model import add_prosody
from broadcastd.voice.store import (
    FORMAT,
    MANIFEST,
    REPERTOIRE,
    VERSION,
    Voice,
    repertoire_files,
)
from broadcastd.voice.tables import PAUSE, PHRASE, WORD, Table
from broadcastd.voice.takes import Takes
from broadcastd.voice.tone import tone_offsets
from broadcastd.voice.workers import Workers

_USUAL_LENGTH = 0.2  # in natural logarithms: a word a fifth too long or short is one point odd
_USUAL_FIT = 2.0
_PITCH_FRAMES = 7


def build_voice(
    takes: Takes,
    output: Path,
    repertoire: Path,
    workers: Workers,
    earlier: Path | None = None,
    check_words: bool = True,
    whole_pauses: bool = True,
) -> list[FaultyTake]:
    """Returns the takes that were left out. A voice at `output` is replaced only on success.

    It follows the voice `earlier`, or else the one it replaces, and gets the words added to that.
    """
    check_output(output, takes.folder)
    words = added_words(earlier or output)
    examination = examine(takes, workers)
    problems = check(examination, workers, check_words).faulty
    flagged = {problem.id for problem in problems}
    good = [take for take in examination.aligned if take.take.id not in flagged]
    if not good:
        raise BroadcastError(
            msg(
                "{folder} has no take that passes the check. See why with `voice check`.",
                folder=takes.folder,
            )
        )
    output.parent.mkdir(parents=True, exist_ok=True)
    with replacing(output.resolve()) as draft:
        draft.mkdir()
        offsets, kept = tone_offsets(good), kept_frames(good, whole_pauses)
        write_audio(draft, good, kept, offsets, earlier or output, workers, takes.discarded)
        for take, offset in zip(good, offsets, strict=True):  # so the tables fit the sound
            take.analysis.frames["mfcc"][:, : len(offset)] -= offset
        styles = sorted({t.take.style for t in good}, key=lambda name: (name != NEUTRAL, name))
        tables = tabulate(good, styles)
        _write_tables(draft, takes, good, styles, closed_up(tables, np.concatenate(kept)))
        _copy_repertoire(repertoire, draft / REPERTOIRE)
        workers.progress(msg("Learning the intonation"), 0, 1)
        voice = Voice.open(draft)
        # From the takes as they were read, so that shorter pauses change not even a rounding.
        frames, phrases, phones = tables["frames"], tables["phrases"], tables["phones"]
        add_prosody(replace(voice, frames=frames, phrases=phrases, phones=phones))
        PlaceMap.of(voice).save(voice)
        carry_over(words, draft)
        workers.progress(msg("Learning the intonation"), 1, 1)
    return problems


def check_output(output: Path, takes: Path) -> None:
    if takes.resolve().is_relative_to(output.resolve()):
        raise BroadcastError(
            msg("{output} holds the takes. Give the voice a folder of its own.", output=output)
        )
    empty = output.is_dir() and not any(output.iterdir())
    if output.exists() and not empty and not (output / MANIFEST).exists():
        raise BroadcastError(
            msg("{output} exists and is not a voice. Name a new folder.", output=output)
        )


def _write_tables(
    folder: Path,
    takes: Takes,
    good: Sequence[AlignedTake],
    styles: Sequence[str],
    tables: Mapping[str, Table],
) -> None:
    for name, table in tables.items():
        np.save(folder / f"{name}.npy", table)
    manifest = {
        "speaker": takes.speaker,
        "synthetic": takes.synthetic,
        "styles": styles,
        "takes": [take.take.id for take in good],
        "phrases": [phrase_to_json(phrase) for take in good for phrase in take.take.line.phrases],
    }
    write_document(folder / MANIFEST, FORMAT, VERSION, manifest)


def _copy_repertoire(source: Path, target: Path) -> None:
    target.mkdir()
    for path in repertoire_files(source):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def tabulate(takes: Sequence[AlignedTake], styles: Sequence[str]) -> dict[str, Table]:
    """By the names of tables.TABLES."""
    places = placed(takes)
    phones = _phones(takes, places, styles)
    said = [phrase for take in takes for phrase in take.take.line.phrases]

    words = _grouped(phones, "word", WORD, "first_phone", "phones")
    words["phrase"] = phones["phrase"][words["first_phone"]]
    words["key"] = [key for phrase in said for key in unit_keys(phrase)]
    words["oddness"] = _oddness(words, phones)

    phrases = _grouped(words, "phrase", PHRASE, "first_word", "words")
    lines = [take.take.line for take in takes]
    phrases["take"] = np.repeat(np.arange(len(lines)), [len(line.phrases) for line in lines])
    phrases["key"] = [phrase_key(phrase) for phrase in said]
    phrases["closes"] = [phrase.end is Break.STOP for phrase in said]
    phrases["opens"] = [
        line.phrases[number - 1].end is Break.STOP if number else not line.continues
        for line in lines
        for number in range(len(line.phrases))
    ]
    kept = zip(takes, places, strict=True)
    frames = np.concatenate([take.analysis.frames[at.first : at.stop] for take, at in kept])
    words["pitch"] = _pitch_at(np.column_stack([words["start"], words["end"]]), frames)
    return {"frames": frames, "phrases": phrases, "words": words, "phones": phones}


def _phones(takes: Sequence[AlignedTake], places: Sequence[Placed], styles: Sequence[str]) -> Table:
    parts, words, phrases = [], 0, 0
    for take, place in zip(takes, places, strict=True):
        phones = take.phones.copy()
        for edge in ("start", "end"):
            phones[edge] += (place.at - place.first) * HOP
        phones["word"] += words
        phones["phrase"] += phrases
        phones["style"] = styles.index(take.take.style)
        words, phrases = phones["word"][-1] + 1, phones["phrase"][-1] + 1
        parts.append(phones)
    return np.concatenate(parts)


def _grouped(parts: Table, owner: str, row: np.dtype[np.void], first: str, count: str) -> Table:
    _, firsts, counts = np.unique(parts[owner], return_index=True, return_counts=True)
    wholes = np.zeros(len(firsts), row)
    wholes[first], wholes[count] = firsts, counts
    wholes["start"], wholes["end"] = parts["start"][firsts], parts["end"][firsts + counts - 1]
    wholes["style"] = parts["style"][firsts]
    return wholes


def _pitch_at(samples: NDArray[np.int64], frames: Table) -> NDArray[np.float64]:
    voiced = np.flatnonzero(frames["pitch"])
    if not len(voiced):
        return np.zeros(samples.shape)
    # Pitch leaps for a frame or two beside a consonant, and nobody hears that as intonation.
    contour = median_filter(semitones(frames["pitch"][voiced]), _PITCH_FRAMES)
    return np.asarray(np.interp(samples / HOP, voiced + 0.5, contour))


def _oddness(words: Table, phones: Table) -> NDArray[np.float64]:
    """How far a recording is from the others of its unit: drawled, stumbled over or badly cut."""
    _, unit = np.unique(words[["key", "style"]], return_inverse=True)

    def above_usual(values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(values - (np.bincount(unit, values) / np.bincount(unit))[unit])

    length = above_usual(np.log(words["end"] - words["start"])) / _USUAL_LENGTH
    fit = above_usual(np.add.reduceat(phones["score"], words["first_phone"]) / words["phones"])
    firsts = words["first_phone"]
    stray = (words["phrase"][1:] == words["phrase"][:-1]) & (phones["left"][firsts[1:]] == PAUSE)
    hesitant = np.append(stray, False) | np.append(False, stray)
    return np.asarray(length**2 + (np.minimum(fit, 0) / _USUAL_FIT) ** 2 + 2 * hesitant)
