"""Another domain from templates to speech; and on its voice, the three words of Arai et al."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.features import cepstra, for_analysis
from broadcastd.dsp.pitch import pitch, semitones
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.notation import parse_words
from broadcastd.japanese.words import Phrase
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.corpus import Corpus, distances
from broadcastd.synthesis.engines.splice import select
from broadcastd.synthesis.router import VoiceEngines
from broadcastd.synthesis.waveform_editing import accent_differs
from broadcastd.voice.build import build_voice
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.speakers.reading import read_missing
from broadcastd.voice.speakers.standin import StandIn
from broadcastd.voice.store import Voice
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers
from tests.support.restricted import restricted

pytestmark = pytest.mark.voice

TRAINS = Path(__file__).parents[2] / "docs" / "trains"
LISTS = {path.stem: path.read_text() for path in TRAINS.glob("lists/*.txt")}
SOURCES = {
    "名古屋行きが": "ナゴヤユキガ",
    "平塚方面": "ヒラツカホ'ーメン",
    "辻堂": "ツジドー",
    "藤沢": "フジサワ",
    "静岡": "シズ'オカ",
    "山北行きの": "ヤマキタユキノ",
}


def phrase(text, reading):
    return Phrase(parse_words(text, reading), node=text)


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trains")
    lines = [Line.of([phrase(*source)]) for source in SOURCES.items()]
    lines += recording_script(Repertoire.load(TRAINS)).lines
    takes = Takes.begin(folder / "takes", "standin", synthetic=True).expecting(lines)
    with Workers(count=1) as workers:
        read_missing(takes, workers)
        assert build_voice(takes, folder / "voice", TRAINS, workers) == []
    return Voice.open(folder / "voice")


def spectral_distance(ours, theirs):
    """The mean along the best time warp, with the level left out."""
    apart = distances(*(cepstra(for_analysis(audio))[:, 1:] for audio in (ours, theirs)))
    total = np.full(apart.shape[1] + 2, np.inf)
    total[2:] = apart[0]
    for row in apart[1:]:
        total[2:] = row + np.minimum(total[2:], np.minimum(total[1:-1], total[:-2]))
    return total.min() / len(apart)


def test_a_train_announcement_that_nobody_recorded_is_spoken(voice):
    announcer = Announcer.open(voice.path)
    text, other = (
        f"まもなく、{n}番線に、快速{to}行きがまいります。" for n, to in ((3, "熱海"), (8, "品川"))
    )
    speech = announcer.say(text)
    assert speech.engine == "template"
    assert speech.kana == "マモナク、サンバンセンニ、カイソクアタミユキガマイリマス。"
    right, wrong = (StandIn().read(announcer.read(each)) for each in (text, other))
    assert spectral_distance(speech.audio, right) < 0.7 * spectral_distance(speech.audio, wrong)


@pytest.mark.parametrize(
    ("text", "reading", "sources", "shared", "new_pitch"),
    [
        ("名古屋方面", "ナゴヤホ'ーメン", ("名古屋行きが", "平塚方面"), ["a"], False),
        ("辻沢", "ツジサワ", ("辻堂", "藤沢"), ["u", "j", "i"], False),
        ("静岡行きの", "シズオカユキノ", ("静岡", "山北行きの"), ["a"], True),
    ],
)
def test_arais_words_are_made_from_their_two_sources(
    voice, tmp_path, text, reading, sources, shared, new_pitch
):
    small = restricted(voice, lambda said: said.text in sources, tmp_path / "voice")
    new, corpus = phrase(text, reading), Corpus(small)
    targets = corpus.targets(new, "neutral")
    span = range(len(targets.context))

    phones = select(corpus, targets, span)
    origins = [tuple(small.said[small.phones["phrase"][row]].text for row in two) for two in phones]
    first, second = sources
    at = origins.index(sources)
    assert phonemes(new.kana)[at] in shared
    assert (set(origins[:at]), set(origins[at + 1 :])) == ({(first, first)}, {(second, second)})
    assert accent_differs(corpus, phones, targets, span) == new_pitch

    audio = VoiceEngines(small).splice.speak(new, "neutral").audio
    natural = StandIn().read([new])
    nearest_source = min(
        spectral_distance(audio, StandIn().read([phrase(name, SOURCES[name])])) for name in sources
    )
    assert spectral_distance(audio, natural) < nearest_source
    if new_pitch:
        assert fall_and_rise(audio) < 1.5


def test_an_added_word_survives_a_rebuild_and_follows_to_a_new_folder(cli, voice, tmp_path):
    first, second, settings = tmp_path / "first", tmp_path / "second", tmp_path / "station.toml"
    settings.write_text(f'[voice]\nrepertoire = "{TRAINS}"\n')
    shutil.copytree(voice.path, first)
    (variable,) = (name for name, words in LISTS.items() if "熱海" in words)
    assert (
        cli("voice", "add-word", first, "鴨宮", "--kana", "カモノ'ミヤ", "--as", variable).exit_code
        == 0
    )
    build = ["voice", "build", voice.path.parent / "takes", "--config", settings]
    for output, more in (first, []), (second, ["--words-from", first]):
        assert "Kept the added word 鴨宮" in cli(*build, "-o", output, *more).stderr
        speech = Announcer.open(output).say("まもなく、3番線に、快速鴨宮行きがまいります。")
        assert (speech.engine, "カモノミヤ" in speech.kana) == ("splice", True)
        assert (output / "spliced" / "鴨宮.wav").exists()


def fall_and_rise(audio):
    """Semitones of the deepest dip in the middle of a word: 静岡 falls, and 静岡行きの must not."""
    hertz = pitch(for_analysis(audio))[: len(audio) * 100 // SAMPLE_RATE]
    contour = semitones(hertz[hertz > 0])
    middle = np.array_split(contour, 8)[2:7]
    levels = np.array([np.median(part) for part in middle])
    before, after = np.maximum.accumulate(levels), np.maximum.accumulate(levels[::-1])[::-1]
    return (np.minimum(before, after) - levels).max()
