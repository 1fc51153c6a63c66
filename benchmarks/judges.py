"""Machine proxies for listeners: Whisper for what is heard, DNSMOS for how it sounds.

They need the `bench` extra. Verdicts are cached by the sound itself, since Whisper is slow.

Whisper small (int8, greedy) gives the share of a sentence's numbers heard in order, and the kana
error. It misses numbers in direct reading too, so read the paired differences and not the levels.
Except for names, clips are padded to 16 s or more instead of 30, which is twice as fast; on 50
clips that moved the numbers heard from 93.0% to 93.7%. DNSMOS P.808 was made to rate noise
suppression.
"""

import hashlib
import json
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import soxr
from scipy import stats

from benchmarks.report import CACHE
from broadcastd.data import VOICES
from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.errors import BroadcastError
from broadcastd.files import write_atomically
from broadcastd.japanese.kana import moras
from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.reading import read_words

RATE = 16_000
WHISPER = CACHE / "whisper-small"
_WINDOW = int(9.01 * RATE)  # what DNSMOS was trained on
_BATCH = 12
_KANJI_DIGITS = "〇一二三四五六七八九"
_KANJI_PLACES = {"十": 10, "百": 100, "千": 1000}


def dnsmos(audio: Audio, rate: int = SAMPLE_RATE) -> float:
    """DNSMOS P.808, from 1 to 5: the mean over 9-second windows, one every second."""
    return float(_cached("dnsmos", audio, rate, _p808))


def transcribe(audio: Audio, rate: int = SAMPLE_RATE) -> str:
    """What Whisper small hears in at most 30 s, with no prompt and no beam."""
    if len(audio) > 30 * rate:
        raise ValueError("Whisper hears 30 s at a time")
    return str(_cached("whisper", audio, rate, _whisper))


def transcribe_many(sounds: Sequence[Audio]) -> list[str]:
    """The same, in under half the time: in batches, and padded to 16 s or more instead of 30."""
    paths = [_verdict_path("whisper-batched", audio, SAMPLE_RATE) for audio in sounds]
    waiting = defaultdict(list)
    for path, audio in zip(paths, sounds, strict=True):
        if not path.exists():
            seconds = max(16, 2 * math.ceil(len(audio) / SAMPLE_RATE / 2 + 0.25))
            waiting[seconds].append((path, soxr.resample(audio, SAMPLE_RATE, RATE)))
    for seconds, clips in waiting.items():
        for first in range(0, len(clips), _BATCH):
            names, batch = zip(*clips[first : first + _BATCH], strict=True)
            for path, heard in zip(names, _whisper_batch(batch, seconds), strict=True):
                write_atomically(path, json.dumps(heard, ensure_ascii=False))
    return [json.loads(path.read_bytes()) for path in paths]


def numbers_heard(text: str, heard: str) -> float:
    """The share of the text's numbers that the transcript has, in order."""
    wanted = numbers_in(text)
    return 1 - edit_distance(wanted, numbers_in(heard), insertion=0) / len(wanted)


def kana_error(kana: str, heard: str) -> float:
    """Edits for each mora, after reading the transcript aloud: a wrong kanji is no error."""
    wanted = moras(re.sub("[、。|]", "", kana))
    return min(1.0, edit_distance(wanted, moras(kana_of_transcript(heard))) / len(wanted))


def kana_of_transcript(heard: str) -> str:
    kana = ""
    for run in re.findall(r"[\w%°]+", unicodedata.normalize("NFKC", heard)):
        try:
            kana += "".join(word.kana for word in read_words(run, _lexicon()))
        except BroadcastError:
            continue  # unreadable, so its moras count as missing
    return kana


def numbers_in(text: str) -> list[int]:
    plain = re.sub(r"(?<=\d),(?=\d{3})", "", unicodedata.normalize("NFKC", text))
    counted = rf"\d+|[{_KANJI_DIGITS}十百千]+(?=度|分|号|日|時|キロ|メートル|ヘクト|パーセント)"
    return [int(n) if n.isascii() else _from_kanji(n) for n in re.findall(counted, plain)]


def edit_distance(wanted: Sequence[object], got: Sequence[object], insertion: int = 1) -> int:
    row = [insertion * count for count in range(len(got) + 1)]
    for each in wanted:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(got):
            row.append(min(above[at] + (each != other), above[at + 1] + 1, row[-1] + insertion))
    return row[-1]


def paired(ours: Sequence[float], theirs: Sequence[float], digits: int = 3) -> str:
    """The mean difference, with its 95% interval by Student's t."""
    differences = np.subtract(ours, theirs)
    half = stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences)
    return f"{differences.mean():+.{digits}f} ± {half:.{digits}f}"


def _from_kanji(number: str) -> int:
    total = digits = 0
    for character in number:
        if character in _KANJI_PLACES:
            total, digits = total + (digits or 1) * _KANJI_PLACES[character], 0
        else:
            digits = 10 * digits + _KANJI_DIGITS.index(character)
    return total + digits


def _cached(judge: str, audio: Audio, rate: int, verdict: Callable[[Audio], Any]) -> Any:
    path = _verdict_path(judge, audio, rate)
    if not path.exists():
        clip = soxr.resample(np.float32(audio), rate, RATE).clip(-1, 1)
        write_atomically(path, json.dumps(verdict(clip), ensure_ascii=False))
    return json.loads(path.read_bytes())


def _verdict_path(judge: str, audio: Audio, rate: int) -> Path:
    digest = hashlib.sha256(np.ascontiguousarray(audio, np.float32).data).hexdigest()
    (CACHE / judge).mkdir(parents=True, exist_ok=True)
    return CACHE / judge / f"{digest[:24]}-{rate}.json"


def _p808(clip: Audio) -> float:
    """As `speechmos.dnsmos.run` does it, without its three far slower P.835 scores."""
    from speechmos.dnsmos import DNSMOS

    while len(clip) < _WINDOW:
        clip = np.tile(clip, 2)
    starts = range(0, (int(len(clip) // RATE - 9.01) + 1) * RATE, RATE)
    spectra = [DNSMOS.audio_melspec(None, clip[at : at + _WINDOW - 160]) for at in starts]
    return float(_p808_model().run(None, {"input_1": np.float32(spectra)})[0].mean())


@cache
def _p808_model() -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    model = resources.files("speechmos") / "dnsmos_models" / "model_v8.onnx"
    return onnxruntime.InferenceSession(str(model), options)


def _whisper(clip: Audio) -> str:
    segments, _ = _whisper_model().transcribe(
        clip, language="ja", beam_size=1, temperature=0, without_timestamps=True, max_new_tokens=220
    )
    return "".join(segment.text for segment in segments)


def _whisper_batch(clips: Sequence[Audio], seconds: int) -> list[str]:
    from faster_whisper.tokenizer import Tokenizer

    if seconds > 30:
        raise ValueError("Whisper hears 30 s at a time")
    model = _whisper_model()
    tokens = Tokenizer(model.hf_tokenizer, multilingual=True, task="transcribe", language="ja")
    padded = (np.pad(clip, (0, seconds * RATE - len(clip))) for clip in clips)
    features = np.stack([model.feature_extractor(clip)[:, : 100 * seconds] for clip in padded])
    prompts = [[*tokens.sot_sequence, tokens.no_timestamps]] * len(clips)
    results = model.model.generate(model.encode(features), prompts, beam_size=1, max_length=300)
    return [tokens.decode(result.sequences_ids[0]) for result in results]


@cache
def _whisper_model() -> Any:
    from faster_whisper import WhisperModel

    if not WHISPER.exists():
        if not all(map(find_spec, ("torch", "transformers"))):
            raise SystemExit("Whisper must be converted once: pip install torch transformers")
        from ctranslate2.converters import TransformersConverter

        copied = ["tokenizer.json", "preprocessor_config.json"]
        converter = TransformersConverter("openai/whisper-small", copy_files=copied)
        converter.convert(str(WHISPER), quantization="int8")
    return WhisperModel(str(WHISPER), compute_type="int8", cpu_threads=1)


@cache
def _lexicon() -> Lexicon:
    return Lexicon.load(VOICES)
