import json
import shutil

import numpy as np
import pytest
import soundfile

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.added_words import FILE, SOUNDS

LOW = "{}の北緯34度、東経139度には、1000hPaの低気圧があって、ほとんど停滞しています。"


@pytest.fixture
def own_voice(default_voice, tmp_path):
    """A copy that may be added to."""
    for path in default_voice.iterdir():
        if path.name == "repertoire":
            shutil.copytree(path, tmp_path / path.name)
        elif path.name not in (SOUNDS, FILE):
            (tmp_path / path.name).symlink_to(path)
    return tmp_path


def add_word(cli, voice, word="遠州灘", kana="エンシュ'ーナダ", variable="sea", *more):
    return cli("voice", "add-word", voice, word, "--kana", kana, "--as", variable, *more)


def test_an_added_word_can_be_heard_and_goes_on_air_as_it_was_kept(cli, own_voice):
    assert add_word(cli, own_voice, kana="トートーミナダ").exit_code == 0
    assert add_word(cli, own_voice).exit_code == 0
    assert soundfile.info(own_voice / SOUNDS / "遠州灘.wav").duration > 3
    before = Announcer.open(own_voice).say(LOW.format("遠州灘"))
    assert (before.engine, before.kana[:8]) == ("splice", "エンシューナダノ")

    for path in (own_voice / SOUNDS).glob("*.npy"):
        np.save(path, np.load(path) * 0)
    after = Announcer.open(own_voice).say(LOW.format("遠州灘"))
    assert not after.audio[: SAMPLE_RATE // 2].any()


def test_a_word_can_be_tried_without_adding_it(cli, own_voice):
    heard = own_voice / "heard.wav"
    assert (
        add_word(cli, own_voice, "遠州灘", "エンシューナダ", "sea", "--try", "-o", heard).exit_code
        == 0
    )
    assert heard.exists()
    assert "遠州灘" not in (own_voice / "repertoire/lists/sea.txt").read_text()


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"variable": "../seas"}, "They use direction, land, sea"),
        ({"variable": "speed"}, "no list 'speed'"),
        ({"kana": "enshu"}, "katakana"),
        ({"kana": ""}, "reading"),
        ({"kana": "ア" * 41}, "Shorten"),
        ({"word": "../灘"}, "not one word"),
        ({"word": "遠州\n灘"}, "not one word"),
    ],
)
def test_a_word_that_cannot_be_added_is_refused_with_the_reason(cli, own_voice, wrong, complaint):
    result = add_word(cli, own_voice, **wrong)
    assert (result.exit_code, complaint in result.stderr) == (1, True)
    assert not (own_voice / SOUNDS).exists()


def listed(cli, voice):
    words = json.loads(cli("voice", "words", voice, "--json").stdout)["words"]
    return [(each["word"], each["kana"], each["as"]) for each in words]


def test_removing_a_word_leaves_the_voice_as_it_was(cli, own_voice):
    seas = own_voice / "repertoire/lists/sea.txt"
    before = sorted(seas.read_text().splitlines())
    for word, kana in ("遠州灘", "エンシューナダ"), ("黄海", "キ'ウミ"), ("黄海", "オ'ーカイ"):
        assert add_word(cli, own_voice, word, kana).exit_code == 0
    assert listed(cli, own_voice) == [
        ("遠州灘", "エンシューナダ", "sea"),
        ("黄海", "オ'ーカイ", "sea"),
    ]
    for word in "黄海", "遠州灘":
        assert cli("voice", "remove-word", own_voice, word).exit_code == 0
    assert (listed(cli, own_voice), sorted(seas.read_text().splitlines())) == ([], before)
    assert not list((own_voice / SOUNDS).glob("*.wav"))
    refused = cli("voice", "remove-word", own_voice, "日本海")
    assert (refused.exit_code, "not an added word" in refused.stderr) == (1, True)


def test_a_word_that_the_first_release_added_is_known(cli, own_voice):
    add_word(cli, own_voice)
    (own_voice / FILE).unlink()
    assert listed(cli, own_voice) == [("遠州灘", "エンシュ'ーナダ", "sea")]
