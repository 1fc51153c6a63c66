"""The telegrams' programmes in the default voice."""

import shutil
from datetime import UTC, datetime

import pytest

from broadcastd.data import VOICES
from broadcastd.japanese.words import Clarity
from broadcastd.programmes.kind import Occasion
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.notes import preview
from broadcastd.synthesis.production import produce
from broadcastd.voice.default import default_voice_path
from broadcastd.voice.script.recording import recording_script
from tests.support.bulletins import repertoire
from tests.support.jma.fitting import fitted
from tests.support.jma.telegrams import KIND, sample, script_of, sent_later


@pytest.fixture(scope="module")
def router(default_voice):
    return Announcer.open(default_voice).router


@pytest.fixture(scope="module")
def forecast(router, tmp_path_factory):
    held = sample("VPFD51/*11_03*")
    at = held.content.sent_at.isoformat()
    warning = sent_later(sample("*/*VPWW59_130000*", DateTime=at), 0)
    script = script_of([held, warning], ["小笠原村"], "forecast")
    return produce(script, router, tmp_path_factory.mktemp("forecast") / "programme")


@pytest.mark.parametrize("seconds", [30, 60, 150, 300])
def test_a_forecast_fills_its_slot_near_the_natural_rate_and_keeps_its_warning(forecast, seconds):
    fit = fitted(forecast, seconds)
    assert fit.heard[-1].end == pytest.approx(seconds, abs=0.01)
    assert 0.9 <= fit.slowest <= fit.fastest <= 1.15
    assert all(words in fit.text for words in ("波浪注意報", "今夜は、", "気象庁予報部"))
    assert "小笠原村の天気予報" in fit.text
    assert "予報は、" in fit.text  # its source is told apart from the warning's
    assert not any(cue.cut for cue in fit.heard)
    assert "時間の都合" not in fit.text


@pytest.mark.parametrize("seconds", [30, 45, 90, 200, 300])
@pytest.mark.parametrize(
    ("pattern", "area"), [("more/*/*VPFD51*", "大阪市"), ("VPCY51/*07_01*", "宗谷海峡")]
)
def test_a_calm_day_and_a_single_sea_fill_any_slot(router, tmp_path, pattern, area, seconds):
    programme = produce(script_of([sample(pattern)], [area]), router, tmp_path / "programme")
    assert fitted(programme, seconds).heard[-1].end == pytest.approx(seconds, abs=0.01)


def test_all_but_prose_and_hazards_comes_from_recordings_or_spliced_names(router):
    for pattern in ("VPFD51/*11_01*", "VPCY51/*07_01*", "*/*level5*", "VTSE41/*11_09*"):
        sentences = script_of([sample(pattern)]).sentences
        for sentence in (each for each in sentences if each.section != "overview"):
            names_hazard = sentence.phrases[0].clarity is Clarity.DIRECT
            allowed = {"standin"} if names_hazard else {"template", "splice"}
            assert preview(sentence, router)["engine"] in allowed, sentence.text


def test_the_script_for_a_station_has_its_places_and_only_its_programmes():
    def text(programme, *areas):
        lines = recording_script(repertoire(), programmes=[programme], areas=areas).lines
        return "".join(line.text for line in lines)

    forecast, warnings = text("forecast", "小浜市", "高知市"), text("warnings")
    assert all(
        words in forecast
        for words in ("小浜市", "嶺南", "高知地方気象台", "敦賀", "降水確率", "大津波警報")
    )
    assert not any(words in warnings for words in ("小浜市", "降水確率", "ヘクトパスカル"))


def test_a_weather_report_station_gets_the_lean_voice_unless_the_full_one_is_built(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("CACHE_DIRECTORY", str(tmp_path))
    full = default_voice_path(VOICES)
    assert default_voice_path(VOICES, lean=True) != full
    full.mkdir()
    assert default_voice_path(VOICES, lean=True) == full


def test_a_repertoire_from_before_the_telegrams_gets_the_shipped_wording(tmp_path):
    shutil.copytree(VOICES, tmp_path / "old", ignore=shutil.ignore_patterns("jma-xml"))
    now = datetime.now(UTC)
    script = KIND.write(KIND.practice(now), Occasion(now), Repertoire.load(tmp_path / "old"))
    assert script.sentences[0].kana == "コレワクンレンデス。"
    assert not any(sentence.withheld for sentence in script.sentences)


def test_a_marine_slot_too_short_for_a_whole_day_still_has_its_wind(router, tmp_path):
    script = script_of([sample("VPCY51/*07_01*")], ["網走沖", "宗谷海峡"], "marine")
    fit = fitted(produce(script, router, tmp_path / "programme"), 30)
    assert "北西の風が18メートル、午後3時までに25メートルに強まる見込みです。" in fit.text
