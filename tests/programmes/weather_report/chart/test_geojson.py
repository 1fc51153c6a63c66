import json
from contextlib import suppress
from itertools import islice, pairwise
from random import Random

import numpy as np
import pytest

from broadcastd.japanese.words import text_of
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.chart.geojson import feature_collection
from broadcastd.programmes.weather_report.chart.plotting import plot
from broadcastd.templates.generation import random_sentences
from broadcastd.templates.matching import NoMatch
from tests.programmes.weather_report.chart.charts import (
    chart_of,
    coordinates_in,
    features_of,
    vertices,
    vertices_for,
)
from tests.support.bulletins import repertoire
from tests.support.shared import BULLETINS, shared

TYPHOON = (
    "日本の南の北緯22度30分、東経133度15分には、945hPaの台風第7号があって、"
    "北へ毎時15キロで進んでいます。"
)
LOW = "日本の東の北緯41度、東経176度には、988hPaの低気圧があって、東へ45キロで進んでいます。"


def kinds(features):
    return [each["properties"]["kind"] for each in features]


def matches(sentence):
    """As spoken, a run of points has lost its brackets."""
    with suppress(NoMatch):
        return repertoire().grammar.match(sentence)


def kilometres(ring, centre):
    (east, north), (east0, north0) = np.radians(ring).T, np.radians(centre)
    cosine = np.sin(north) * np.sin(north0) + np.cos(north) * np.cos(north0) * np.cos(east - east0)
    return 6371 * np.arccos(cosine)


def test_every_coordinate_of_every_real_bulletin_is_a_vertex():
    shared("bulletins")
    seen = set()
    for path in BULLETINS:
        chart = feature_collection(plot(load_bulletin(str(path)), repertoire()))
        expected = json.loads(shared(f"bulletins/expected/{path.stem}.json").read_bytes())
        for sentence in expected["fishery"]:
            given = coordinates_in(sentence)
            assert given <= vertices_for(sentence, chart["features"]), (path.name, sentence)
            seen |= given
        assert not chart["unplotted"], path.name
        assert kinds(chart["features"]).count("station") == len(expected["stations"])
        ships = [f["geometry"] for f in chart["features"] if f["properties"]["kind"] == "ship"]
        assert [ship["coordinates"] for ship in ships] == [
            [ship["longitude"], ship["latitude"]] for ship in expected["ships"]
        ]
    assert any(east > 180 for east, _ in seen)


def test_whatever_the_templates_can_say_is_plotted_as_given():
    sentences = map(text_of, random_sentences(repertoire().grammar.unrolled(), Random(1)))
    for sentence in islice(filter(matches, filter(coordinates_in, sentences)), 100):
        features = features_of(LOW, sentence)
        assert coordinates_in(sentence) <= vertices_for(sentence, features), sentence
        assert "point" not in kinds(features) or "前線" in sentence  # from an origin never given


def test_a_typhoon_has_its_values_and_its_circles_their_radii():
    centre, storm, gale, forecast, circle, later = features_of(
        TYPHOON,
        "中心から半径130キロの円内では、風速25メートル以上の暴風、また、中心の北側500キロ以内と"
        "南側300キロ以内では、風速15メートル以上の強い風が吹いています。",
        "24時間後の3日正午には北緯26度00分、東経132度00分を中心とする半径95キロの円内に達する見込みです。",
        "同じ点を中心とする半径240キロの円内では、風速25メートル以上の暴風となるおそれがあります。",
    )
    values = {"kind": "typhoon", "number": 7, "pressure_hpa": 945, "speed_kmh": 15}
    assert centre["properties"] | values | {"direction": "北"} == centre["properties"]
    assert kinds([storm, gale, circle]) == ["storm_circle", "gale_circle", "forecast_circle"]
    assert forecast["properties"]["time"] == "3日正午"
    for each, middle, nearest, farthest in (
        (storm, (133.25, 22.5), 130, 130),
        (gale, (133.25, 22.5), 300, 500),
        (circle, (132, 26), 95, 95),
        (later, (132, 26), 240, 240),
    ):
        reach = kilometres(each["geometry"]["coordinates"][0], middle)
        assert (reach.min(), reach.max()) == pytest.approx((nearest, farthest), abs=1)
    assert max(north for _, north in gale["geometry"]["coordinates"][0]) > 26.9  # the far side


def test_fronts_fork_from_the_end_of_the_occlusion_and_change_kind():
    _, *fronts = features_of(
        LOW,
        "中心から閉塞前線が北緯40度、東経178度にのび、ここから温暖前線が北緯36度、東経179度にのび、"
        "寒冷前線が北緯33度、東経172度にのび、さらに停滞前線となって北緯29度、東経160度に達しています。",
    )
    assert dict(
        zip(kinds(fronts), (f["geometry"]["coordinates"] for f in fronts), strict=True)
    ) == {
        "occluded_front": [[176, 41], [178, 40]],
        "warm_front": [[178, 40], [179, 36]],
        "cold_front": [[178, 40], [172, 33]],
        "stationary_front": [[172, 33], [160, 29]],
    }


def test_a_front_starts_only_where_its_words_say():
    _, _, warm, other = features_of(
        LOW,
        "中心から閉塞前線が北緯40度、東経178度にのびています。",
        "閉塞点から温暖前線が北緯36度、東経179度にのび、"
        "別の停滞前線が北緯25度、東経130度を通って、北緯27度、東経140度に達しています。",
    )
    assert warm["geometry"]["coordinates"] == [[178, 40], [179, 36]]
    assert other["geometry"]["coordinates"] == [[130, 25], [140, 27]]


def test_nothing_goes_the_long_way_round_at_the_180th_meridian():
    _, circle, isobar, fog = features_of(
        LOW,
        "中心から半径900キロの円内では、15から20メートルの強い風が吹いています。",
        "日本付近を通る1008hPaの等圧線は、北緯30度、東経170度、(40、西経170)(44、174)の各点を通っています。",
        "北緯40度、東経175度、(50、175)(50、西経175)(40、175)及び元の北緯40度、東経175度の各点で"
        "囲まれた海域では、所々濃い霧のため見通しが悪くなっています。",
    )
    assert isobar["geometry"]["coordinates"] == [
        [[170, 30], [180, 35]],
        [[-180, 35], [-170, 40], [-174, 44]],
    ]
    for area in circle, fog:
        (east,), (west,) = area["geometry"]["coordinates"]
        assert all(abs(a[0] - b[0]) < 10 for half in (east, west) for a, b in pairwise(half))
    assert {(185, 50), (185, 40)} <= vertices(fog["geometry"]["coordinates"])


def test_winds_are_not_drawn_round_the_wrong_centre():
    unread = "その東には992hPaの何かが居座っています。"
    winds = "中心から半径400キロの円内では、15から20メートルの強い風が吹いています。"
    assert chart_of(LOW, unread, winds).unplotted == (unread, winds)


def test_the_command_writes_features_that_each_have_a_kind_and_a_sentence(cli, tmp_path):
    assert cli("chart", "practice", "-o", tmp_path / "chart.geojson").exit_code == 0
    chart = json.loads((tmp_path / "chart.geojson").read_bytes())
    assert chart["practice"]
    assert all(each["properties"]["sentence"] for each in chart["features"])
    assert {"station", "ship", "typhoon", "isobar", "fog_area"} < set(kinds(chart["features"]))
