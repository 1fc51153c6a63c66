"""The model itself is too large and slow for these tests: `benchmarks.speech --voice` tries it."""

import sys

import pytest

from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Break, Phrase
from broadcastd.voice.speakers import kokoro


@pytest.mark.parametrize(
    ("number", "counter", "symbols"),
    [(145, "度", "çakɯ joɲʥɨː ɡodo."), (3, "分", "sampɯɴ."), (10, "キロ", "ʥɨʔkʲiɾo.")],
)
def test_kokoro_is_given_our_reading_in_its_own_alphabet(number, counter, symbols):
    assert kokoro.spelled(Phrase(number_words(number, counter), Break.STOP)) == symbols


def test_without_the_extra_the_message_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(kokoro, "find_spec", lambda _: None)
    advice = cli("voice", "read", tmp_path, "--speaker", "kokoro").stderr
    assert f"`{sys.executable} -m pip install huggingface-hub onnxruntime`" in advice
