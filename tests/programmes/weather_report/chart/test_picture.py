import re
from itertools import combinations

import numpy as np
import pytest
from lxml import etree

from broadcastd.programmes.weather_report import chart as chart_package
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.chart.drawing.geometry import smooth
from broadcastd.programmes.weather_report.chart.drawing.panel import Occupancy
from broadcastd.programmes.weather_report.chart.drawing.sheet import draw_sheet
from broadcastd.programmes.weather_report.chart.drawing.stations import wind_arrow
from broadcastd.programmes.weather_report.chart.features import Centre, Isobar
from broadcastd.programmes.weather_report.chart.plotting import plot
from tests.programmes.weather_report.chart.charts import chart_of
from tests.support.bulletins import repertoire
from tests.support.shared import shared


def texts(svg):
    return [node.text for node in etree.fromstring(svg).iter("{*}text")]


@pytest.mark.parametrize("day", ["0824", "0921", "1003", "1126"])
def test_no_label_covers_another_and_none_that_matters_is_left_out(monkeypatch, day):
    boxes, place = [], Occupancy.place

    def noting(self, label):
        boxes.append(box := place(self, label))
        return box

    monkeypatch.setattr(Occupancy, "place", noting)
    chart = plot(load_bulletin(str(shared(f"bulletins/2026{day}-12.txt"))), repertoire())
    written = " ".join(texts(draw_sheet(chart).render("svg")))
    for a, b in combinations(filter(None, boxes), 2):
        assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom
    for feature in chart.features:
        if isinstance(feature, Centre | Isobar):
            assert str(feature.pressure_hpa) in written
    assert "出典：気象庁" in written


def test_a_sentence_that_gave_nothing_is_listed_as_text_whatever_it_holds():
    sentence = "<script>alert(1)</script> & $x^2$ ]]>\x07です。"
    svg = draw_sheet(chart_of(sentence)).render("svg")
    assert "・<script>alert(1)</script> & $x^2$ ]]>です。" in texts(svg)
    assert b"<script" not in svg


def test_a_line_across_the_180th_meridian_stays_short_on_the_sheet():
    chart = chart_of(
        "日本付近を通る1008hPaの等圧線は、北緯45度、東経175度、(46、180)(45、西経175)の各点を通っています。"
    )
    (curve,) = draw_sheet(chart).outlines[len(chart.items) - 1]
    assert (np.diff(curve[:, 0]) > 0).all()
    assert np.ptp(curve, axis=0).max() < 100


def test_a_position_far_from_the_map_is_listed_under_it():
    sentence = "北緯14度、東経14度には、990hPaの低気圧があって、ほとんど停滞しています。"
    assert f"・{sentence}" in texts(draw_sheet(chart_of(sentence)).render("svg"))


def test_a_smooth_line_goes_through_every_point():
    points = np.array([(0, 0), (100, 5), (104, 9), (60, 80), (0, 0)], float)
    assert all((smooth(points) == point).all(axis=1).any() for point in points)


@pytest.mark.parametrize("force", [1, 6, 7, 12])
def test_the_wind_has_a_feather_for_each_force_and_points_to_where_it_comes_from(force):
    shaft, *feathers = wind_arrow(np.zeros(2), 4, 90, force)
    assert shaft[1] == pytest.approx((20.8, 0))
    assert len(feathers) == force
    assert sum(feather[1, 1] < 0 for feather in feathers) == min(force, 6)


@pytest.mark.parametrize(("form", "mark"), [("png", rb"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<")])
def test_the_outputs_name_chooses_the_format(cli, tmp_path, form, mark):
    result = cli("chart", "practice", "-o", tmp_path / f"chart.{form}")
    assert (result.exit_code, result.output) == (0, "")
    assert re.match(mark, (tmp_path / f"chart.{form}").read_bytes())


def test_without_matplotlib_a_picture_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(chart_package, "find_spec", lambda _: None)
    advice = cli("chart", "practice", "-o", tmp_path / "x.png").stderr
    assert "pip install 'matplotlib-fontja>=1.1' 'matplotlib>=3.9'`" in advice
    assert cli("chart", "practice", "-o", tmp_path / "x.geojson").exit_code == 0


def test_a_bad_output_is_explained(cli, tmp_path):
    assert "must end in .svg" in cli("chart", "practice", "-o", tmp_path / "x.gif").stderr
    result = cli("chart", "practice", "-o", tmp_path / "no" / "x.geojson")
    assert result.exit_code == 1
    assert f"{tmp_path}/no/x.geojson" in result.stderr
