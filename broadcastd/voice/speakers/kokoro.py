"""A second stand-in announcer: the neural model Kokoro, given our readings as phonemes.

It never sees our text, so it cannot read a number or a name otherwise. It takes no marks for pitch
accent: our accent phrases reach it as its word spacing, and it chooses the falls itself.
"""

import json
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.errors import BroadcastError, install_advice
from broadcastd.japanese.kana import LONG, MORA_PHONEMES, moras
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg

REPOSITORY = "onnx-community/Kokoro-82M-v1.0-ONNX"
FOLDER_VARIABLE = "BROADCASTD_KOKORO"  # a folder whose files are used in place of the hub's
_MODEL, _TOKENS, _VOICE = "onnx/model.onnx", "tokenizer.json", "voices/jf_alpha.bin"
_MODEL_RATE = 24_000
_STYLE_SIZE = 256  # a voice file holds one style vector for each length of input
_UTTERANCE_SYMBOLS = 400  # the model takes 510, and hurries well before that

# The spelling that the model was trained on, where it differs from Open JTalk's phonemes.
_CONSONANTS = {
    "g": "ɡ", "z": "ʣ", "sh": "ɕ", "j": "ʥ", "ch": "ʨ", "ts": "ʦ", "f": "ɸ", "y": "j", "r": "ɾ",
    "w": "β", "ky": "kʲ", "gy": "ɡʲ", "ny": "ɲ", "hy": "ç", "by": "bʲ", "py": "pʲ", "my": "mʲ",
    "ry": "ɾʲ", "ty": "tʲ", "dy": "dʲ",
}  # fmt: skip
_WHOLE_MORAS = {"ニ": "ɲi", "ヒ": "çi", "ズ": "zɨ", "ウィ": "βi", "ッ": "ʔ", LONG: "ː"}
_NASALS = {"m": "mpb", "ŋ": "kɡ", "ɲ": "ɲʨʥ", "n": "ntdɾz"}  # ン, by the sound that follows


class Kokoro:
    name = "kokoro"
    styles = (NEUTRAL,)

    def __init__(self) -> None:
        if not all(map(find_spec, ("onnxruntime", "huggingface_hub"))):
            raise BroadcastError(
                msg(
                    "The speaker kokoro is an optional extra. {advice}",
                    advice=install_advice("kokoro"),
                )
            )

    def read(self, phrases: Sequence[Phrase], style: str = NEUTRAL, pace: float = 1) -> Audio:
        """The phrases with a pause at each break, and silence before and after."""
        readings = [self._say(utterance, pace) for utterance in _utterances(phrases)]
        audio: Audio = soxr.resample(np.concatenate(readings), _MODEL_RATE, SAMPLE_RATE)
        return audio

    def _say(self, symbols: str, pace: float) -> Audio:
        tokens = [0, *(self._vocabulary[symbol] for symbol in symbols), 0]
        inputs = {
            "input_ids": np.array([tokens]),
            "style": self._styles[None, len(symbols) - 1],
            "speed": np.full(1, pace, np.float32),
        }
        audio: Audio = self._session.run(None, inputs)[0].ravel()
        return audio

    @cached_property
    def _vocabulary(self) -> dict[str, int]:
        vocabulary: dict[str, int] = json.loads(_file(_TOKENS).read_bytes())["model"]["vocab"]
        return vocabulary

    @cached_property
    def _styles(self) -> Audio:
        return np.fromfile(_file(_VOICE), np.float32).reshape(-1, _STYLE_SIZE)

    @cached_property
    def _session(self) -> Any:
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # there is one speaker in each worker process
        return onnxruntime.InferenceSession(_file(_MODEL), options, ["CPUExecutionProvider"])


def spelled(phrase: Phrase) -> str:
    """The phrase in the model's alphabet, with a space between accent phrases."""
    sounds: list[str] = []
    for word in phrase.words:
        sounds += [" "] * bool(sounds and not word.joins) + list(map(_mora, moras(word.kana)))
    following = [*(sound[0] for sound in sounds[1:]), " "]
    symbols = (
        _nasal(after) if sound == "N" else sound
        for sound, after in zip(sounds, following, strict=True)
    )
    return "".join(symbols) + ("." if phrase.end is Break.STOP else ",")


def _mora(mora: str) -> str:
    if mora in _WHOLE_MORAS:
        return _WHOLE_MORAS[mora]
    *onset, vowel = MORA_PHONEMES[mora]
    consonant = "".join(_CONSONANTS.get(sound, sound) for sound in onset)
    if vowel == "i" and consonant in tuple("kɡtdbpmɾvɸʦ"):
        consonant += "ʲ"
    if vowel == "u":
        vowel = "ɨ" if consonant.endswith(tuple("sɕʥʨʦɲçʲ")) else "ɯ"
    return consonant + vowel


def _nasal(following: str) -> str:
    return next((nasal for nasal, before in _NASALS.items() if following in before), "ɴ")


def _utterances(phrases: Sequence[Phrase]) -> Iterator[str]:
    utterance = ""
    for symbols in map(spelled, phrases):
        if len(symbols) > _UTTERANCE_SYMBOLS:
            raise BroadcastError(msg("A phrase is too long for Kokoro. Divide it with 、 or |."))
        if utterance.endswith(".") or len(utterance) + len(symbols) > _UTTERANCE_SYMBOLS:
            yield utterance
            utterance = ""
        utterance = f"{utterance} {symbols}".lstrip()
    yield utterance


def _file(name: str) -> Path:
    from huggingface_hub import hf_hub_download

    if folder := os.environ.get(FOLDER_VARIABLE):
        for path in (Path(folder, name), Path(folder, Path(name).name)):
            if path.is_file():
                return path
    try:
        return Path(hf_hub_download(REPOSITORY, name))
    except Exception as error:  # the hub's client and its HTTP library each raise their own kinds
        raise BroadcastError(
            msg(
                "Cannot fetch {name} of {repository} from Hugging Face ({kind}). Check the "
                "network, or put the file in a folder and name that in ${folder_variable}.",
                name=name,
                repository=REPOSITORY,
                kind=type(error).__name__,
                folder_variable=FOLDER_VARIABLE,
            )
        ) from error
