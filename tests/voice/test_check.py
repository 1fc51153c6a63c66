import json
from dataclasses import replace

import numpy as np
import pytest

from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Phrase, Word
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.checks.slips import wrong_numbers
from broadcastd.voice.default_takes import stored_takes
from broadcastd.voice.speakers.standin import StandIn
from broadcastd.voice.takes.sound import load_sound, save_sound
from broadcastd.voice.workers import Workers
from tests.support.spoiling import WAYS, WORD_LEFT_OUT, WRONG_DIGIT, spoiled
from tests.support.untidy import room_noise

KINDS = {
    "cut off": ("cut-off", "misread"),  # the second if the cut falls in a pause
    **dict.fromkeys(("wrong line", WRONG_DIGIT, WORD_LEFT_OUT), "misread"),
}


@pytest.fixture
def problems(cli):
    def run(takes, *options):
        result = cli("voice", "check", takes.folder, "--json", *options)
        found = {each["id"]: each for each in json.loads(result.stdout)["problems"]}
        assert result.exit_code == bool(found)
        return found

    return run


def reread(takes, take, at, words):
    phrases = list(take.line.phrases)
    phrases[at] = replace(phrases[at], words=words)
    save_sound(takes.path(take), StandIn().read(phrases))


def latitude(takes, degrees):
    """The take that says it, and the place of its phrase."""
    return next(
        (take, at)
        for take in takes.takes
        for at, phrase in enumerate(take.line.phrases)
        if phrase.text == f"北緯{degrees}度"
    )


def test_each_way_of_spoiling_is_named_and_no_good_take_is_accused(good_takes, tmp_path, problems):
    longest = sorted(good_takes.takes, key=lambda take: -len(take.line.kana))
    ways = dict(zip(longest, WAYS, strict=False))
    found = problems(spoiled(good_takes, tmp_path / "spoiled", ways, np.random.default_rng(1)))
    assert found.keys() == {take.id for take in ways}
    for take, way in ways.items():
        assert found[take.id]["kind"] in KINDS.get(way, way)


def test_a_wrong_number_is_named_and_can_be_overruled_until_the_retake(takes, problems):
    take, at = latitude(takes, 30)
    north = take.line.phrases[at].words[0]
    reread(takes, take, at, (north, *number_words(40, "度")))
    assert "40 was read for 30" in problems(takes)[take.id]["message"]

    assert problems(takes, "--accept", take.id) == {}
    reread(takes, take, at, (north, *number_words(50, "度")))
    assert "50 was read for 30" in problems(takes)[take.id]["message"]


def test_a_wrong_word_and_an_extra_word_are_found_but_a_cough_before_the_line_is_not(
    takes, problems
):
    (wrong, at), (longer, there) = latitude(takes, 20), latitude(takes, 50)
    reread(takes, wrong, at, (Word("南緯", "ナンイ", 1), *number_words(20, "度")))
    reread(takes, longer, there, (*longer.line.phrases[there].words, Word("ぐらい", "グライ", 1)))
    coughed = next(take for take in takes.takes if take not in (wrong, longer))
    cough = np.pad(room_noise(12_000, 0, np.random.default_rng(0)), 12_000)
    save_sound(takes.path(coughed), np.concatenate([cough, load_sound(takes.path(coughed))]))
    assert problems(takes).keys() == {wrong.id, longer.id}


def test_files_that_are_not_sound_are_reported_one_by_one(takes, problems):
    text, empty, blip = takes.takes[:3]
    takes.path(text).write_text("not sound")
    save_sound(takes.path(empty), np.zeros(0, np.float32))
    save_sound(takes.path(blip), np.float32([0.5, -0.5] * 20))
    found = problems(takes)
    assert found.keys() == {text.id, empty.id, blip.id}
    assert (found[text.id]["kind"], found[empty.id]["kind"]) == ("unreadable", "silent")


def test_accepting_an_unknown_take_is_refused(takes, cli):
    result = cli("voice", "check", takes.folder, "--accept", "nothing")
    assert result.exit_code == 1
    assert "no recorded take 'nothing'" in result.stderr


def test_exchanged_digits_and_changed_counters_are_among_the_slips_tried():
    tried = {slip.phrase.kana for slip in wrong_numbers(Phrase(number_words(32, "キロ")))}
    assert {"ニジューサンキロ", "サンジュッキロ", "ニキロ", "ヒャクサンジューニキロ"} <= tried
    assert "サンジューニキロ" not in tried


def test_a_rare_syllable_among_hundreds_of_takes_is_no_mistake(default_voice):
    takes, workers = stored_takes(default_voice.parent / "takes"), Workers()
    rare = {take.id for take in takes.takes if "ウェ" in take.line.kana or "ウィ" in take.line.kana}
    assert len(rare) > 5
    assert not rare & {each.id for each in check(examine(takes, workers), workers).faulty}
