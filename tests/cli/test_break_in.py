"""`read --break-in` and `render --break-in`, and how long calls last in the default voice."""

import json

import numpy as np
import pytest
import soundfile

from broadcastd.alerts.model import CALL_SECONDS
from broadcastd.playout.events import BreakIn
from broadcastd.playout.render import render_break_ins
from broadcastd.programmes.jma_xml.areas import AreaType, reading
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce
from tests.support.jma.alerts import alerts, day
from tests.support.jma.everywhere import places, rain_in, towns_of, tsunami_on
from tests.support.jma.telegrams import sample, samples, sent_later

FLEE = "ただちに避難してください。"
MAJOR_WARNING = "VTSE41/*11_02*"


@pytest.fixture
def read(cli, default_voice):
    def run(pattern, *options):
        (path,) = samples(pattern)
        return cli("read", path, "--break-in", "--voice", default_voice, *options)

    return run


def sentences(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["sentences"]


def test_calls_come_gravest_first_and_then_details_without_what_was_called(read):
    said = sentences(read("days/2011-03-11", "--area", "盛岡市", "--json"))
    assert said[0]["text"].startswith("震度")
    said = sentences(read("*/*fukui_level5*", "--json"))
    assert [each["text"][:4] for each in said if each["text"].startswith("レベル")][:2] == [
        "レベル5",
        "レベル4",
    ]
    said = sentences(read(MAJOR_WARNING, "--area", "宮古市", "--area", "高知市", "--json"))
    parts, texts = ([each[key] for each in said] for key in ("part", "text"))
    assert parts == sorted(parts)
    assert set(parts) == {"call", "details"}
    assert texts[:2] == ["大津波警報。", FLEE]
    assert texts.count("岩手県に、大津波警報が発表されています。") == 1
    assert texts.index("津波注意報が、高知県に発表されています。") < parts.index("details")


@pytest.mark.parametrize(
    ("pattern", "first"),
    [
        ("VTSE41/*13_02*", "これは訓練です。"),
        ("VTSE41/*11_13*", "の津波注意報が、解除されました。"),
        ("VTSE41/*38-39*", "先ほどの、津波注意報を取り消します。"),
        ("VXSE53/real_20210216*", "震度1の揺れを"),
        ("more/VXSE52/*noto*", "震源地は、石川県能登地方です。"),
        ("VXSE53/*05_01*", "震源地は、チリ中部沿岸です。"),
        ("VPCU51/*08_01*", "海上暴風警報が、"),  # it expired years ago
    ],
)
def test_any_telegram_that_could_break_in_has_words(read, pattern, first):
    assert first in sentences(read(pattern, "--json"))[0]["text"]


@pytest.mark.parametrize(
    ("pattern", "options", "status", "cause"),
    [
        ("VPFD51/*11_01*", (), 1, "VPFD51 never breaks in"),
        ("VPCY51/*06_01*", (), 1, "VPCY51 never breaks in"),
        (MAJOR_WARNING, ("--area", "松本市"), 1, "says nothing about 松本市"),
        ("*/*fukui_level5*", ("--area", "敦賀市"), 1, "would not break in"),
        ("faults/reading/*shiveluch*", (), 1, "would not break in"),  # it was no earthquake
        ("README.md", ("--kind", "text"), 1, "never breaks in"),
        (MAJOR_WARNING, ("--programme", "warnings"), 2, "not both"),
    ],
)
def test_what_does_not_break_in_is_refused_with_the_cause(read, pattern, options, status, cause):
    result = read(pattern, *options)
    assert (result.exit_code, cause in result.stderr) == (status, True)


@pytest.mark.parametrize("options", [(), ("--break-in",)])
def test_only_named_applies_to_a_reading(cli, default_voice, tmp_path, options):
    settings, (path,) = tmp_path / "station.toml", samples(MAJOR_WARNING)
    for only_named, status in (("false", 0), ("true", 1)):
        settings.write_text(f'[jma]\nareas = ["宮古市"]\nonly_named = {only_named}', "utf-8")
        result = cli("read", path, "--config", settings, "--voice", default_voice, *options)
        assert result.exit_code == status


@pytest.mark.parametrize("options", [(), ("--break-in",)])
def test_knots_apply_to_a_reading(cli, default_voice, tmp_path, options):
    settings, (path,) = tmp_path / "station.toml", samples("VPCU51/*08_01*")
    for knots in ("false", "true"):
        settings.write_text(f'[jma]\nareas = ["関東海域南部"]\nknots = {knots}', "utf-8")
        said = cli("read", path, "--config", settings, "--voice", default_voice, *options).stdout
        assert ("25メートル" in said, "50ノット" in said) == (True, knots == "true")


def test_render_writes_the_chime_and_the_words_at_their_own_length(cli, default_voice, tmp_path):
    sound, cues_path = tmp_path / "call.wav", tmp_path / "cues.json"

    def render(*more):
        options = "--break-in", "--area", "宮古市", "-o", sound, "--cues", cues_path, *more
        result = cli("render", *samples(MAJOR_WARNING), "--voice", default_voice, *options)
        assert result.exit_code == 0, result.stderr
        return *soundfile.read(sound), json.loads(cues_path.read_bytes()), result.stderr

    audio, rate, cues, _ = render()
    call = [cue for cue in cues if cue["part"] == "call"]
    chime = np.flatnonzero(np.abs(audio[: round((call[0]["start"] - 0.05) * rate)]) > 0.003) / rate
    assert chime[-1] - chime[0] == pytest.approx(1, abs=0.1)
    assert [call[1]["text"], call[-1]["text"]] == [FLEE, FLEE]
    assert call[1]["end"] - chime[-1] < 5
    assert call[-1]["end"] - call[0]["start"] < CALL_SECONDS
    assert {each["engine"] for each in call} <= {"template", "splice", "standin"}
    engines = [each["engine"] for each in (*call[:2], call[-1])]
    assert engines == ["standin", "template", "template"]  # the hazard, and the calls to flee
    assert len(audio) / rate == pytest.approx(cues[-1]["end"], abs=0.1)

    padded, _, same_cues, _ = render("--duration", 200)
    assert (len(padded), same_cues, padded[len(audio) :].any()) == (200 * rate, cues, False)
    whole, *_, message = render("--duration", 10)
    assert (len(whole), "never cut" in message) == (len(audio), True)


def _longest(some):
    return sorted(some, key=lambda place: -len(reading(place) or ""))


def _tsunami(*names, **head):
    coasts = _longest(places(AreaType.COAST))
    by_coast = {coast: names[at % len(names)] for at, coast in enumerate(coasts)}
    advice = "海の中にいる人はただちに海から上がって、海岸から離れてください。"
    return [tsunami_on(by_coast, advice, **head)], [each.name for each in coasts[:9]]


def _rain(towns):
    headline = "低い土地の浸水や河川の増水に最大級の警戒をしてください。"
    return [rain_in(towns, headline=headline)], [each.code for each in towns]


def _unreported():
    quake = sample("VXSE53/*06_03*", InfoType="訂正")
    return [quake, sent_later(quake, 5, EventID="1")], ["大蔵村"]


CALLS = {
    "one coast": lambda: ([sample(MAJOR_WARNING)], ["宮古市"]),
    "two grades": lambda: _tsunami("大津波警報", "津波警報"),
    "two grades, corrected": lambda: _tsunami("大津波警報", "津波警報", action="訂正"),
    "an advisory": lambda: _tsunami("津波注意報"),
    "77 towns": lambda: _rain(towns_of("20")),
    "three long names": lambda: _rain(_longest(places(AreaType.TOWN))[:3]),
    "three offices": lambda: ([sample("faults/advice/*VPWW57*")], ["京都府"]),
    "a warning stands": lambda: (day("2024-01-01", "VXSE5"), ["石川県"]),
    "an intensity that is only presumed": _unreported,
    "a lifting": lambda: ([sample("VTSE41/*11_13*")], ["釧路市", "函館市", "八戸市", "浦河町"]),
}


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


@pytest.mark.parametrize("is_behind", [False, True])
@pytest.mark.parametrize("name", CALLS)
def test_a_call_lasts_at_most_20_seconds(announcer, tmp_path, name, is_behind):
    """At its longest it is a day old, and says as of when it speaks."""
    held, areas = CALLS[name]()
    first, *_ = found = alerts(held, *areas)
    words = [each.words for each in found if each.words.group == first.words.group]
    now, as_of = first.issued_at + 86400 * is_behind, first.issued_at + 1620 if is_behind else None
    script = type(first.words).call(words, now, as_of).passage.script(announcer.repertoire)
    programme = produce(script, announcer.router, tmp_path / "call")
    call = BreakIn("call", programme.folder, seconds=CALL_SECONDS - 1)
    cues, _ = render_break_ins([call], tmp_path / "call.wav")
    texts = [cue.info["text"] for cue in cues]
    assert cues[-1].end - cues[0].start <= CALL_SECONDS
    assert not any(cue.dropped or cue.cut for cue in cues)
    assert cues[0].info["engine"] == "standin"  # it names the hazard
    assert not {"halfphone", "sequence"} & {cue.info["engine"] for cue in cues}
    if first.calls_to_flee:
        assert [texts[1], texts[-1]] == [FLEE, FLEE]
        assert cues[1].end - cues[0].start < 4.5  # the first word follows the chime within 0.5 s
