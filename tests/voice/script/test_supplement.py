from types import SimpleNamespace

from broadcastd.data import VOICES
from broadcastd.japanese.notation import parse_words
from broadcastd.japanese.words import Phrase
from broadcastd.voice.script.supplement import DIPHONES, PAUSE, diphones, supplement, toned_moras

SHIPPED = SimpleNamespace(folder=VOICES)


def sounds(phrases):
    return {sound for phrase in phrases for sound in diphones(phrase) | toned_moras(phrase)}


def phrases_of(lines):
    return [phrase for line in lines for phrase in line.phrases]


def test_a_whispered_vowel_does_not_pass_for_a_voiced_one():
    north = Phrase(parse_words("北", "キタ"))
    assert diphones(north) == {(PAUSE, "k"), ("k", "I"), ("I", "t"), ("t", "a"), ("a", PAUSE)}


def test_supplement_alone_gives_every_diphone():
    assert DIPHONES - sounds(phrases_of(supplement(SHIPPED, []))) == set()


def test_every_phrase_brings_a_sound_that_no_other_has():
    phrases = phrases_of(supplement(SHIPPED, []))
    each = [sounds([phrase]) for phrase in phrases]
    assert all(own.difference(*each[:at], *each[at + 1 :]) for at, own in enumerate(each))


def test_only_what_the_script_lacks_is_added():
    whole = supplement(SHIPPED, [])
    rest = supplement(SHIPPED, whole[:20])
    assert len(phrases_of(rest)) <= len(phrases_of(whole[20:]))
    assert sounds(phrases_of([*whole[:20], *rest])) >= DIPHONES
    assert supplement(SHIPPED, whole) == []


def test_a_repertoire_without_a_supplement_adds_no_lines(tmp_path):
    assert supplement(SimpleNamespace(folder=tmp_path), []) == []
