"""The agency's samples of the other types that break in, beside their XML as plain text."""

import re
import unicodedata
from decimal import Decimal

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes import preview_break_in
from broadcastd.programmes.jma_xml.script.calls import HURRIED_MORAS, moras_in
from broadcastd.programmes.kind import Occasion
from tests.support.bulletins import repertoire
from tests.support.jma.alerts import break_in
from tests.support.jma.telegrams import KIND, just_after, sample, samples, script_of

FAR_TOWN = "根室市"


def told(pattern, town):
    return break_in([sample(f"more/{pattern}")], town)


def own_areas(type, text):
    """Codes of its towns or regions, or names of its coasts, found without the product's parser."""
    patterns = {
        "VXKO": r"<CityCode>(\d{7})<|<Code>(\d{6})<(?![\s\S]*CityCode)",
        "VTSE51": r"<Area>\s*<Name>([^<]+)</Name>\s*<Code>\d{3}</Code>\s*</Area>\s*<Station>",
        "VPBS50": r"<Code>(\d{7})<|<Code>(\d{6})<(?![\s\S]*<Code>\d{7}<)",
        "VPHW50-51": r"<Status>発表<(?:[^<]*<){5}Code>(\d{7})<",
        "VFVO50": r"<Code>(\d{7})<(?=[\s\S]*防災対応等[\s\S]*<Body)",
    }
    found = re.finditer(patterns.get(type, r"<Code>(\d{7})<"), text)
    return list(dict.fromkeys(each[each.lastindex] for each in found))


def numbers(text):
    return {Decimal(each) for each in re.findall(r"\d+(?:\.\d+)?", text)}


@pytest.mark.parametrize("type", ["VXKO", "VFVO50", "VFVO56", "VPBS50", "VPHW50-51", "VTSE51"])
def test_each_sample_reads_for_its_towns_with_no_value_but_its_own(type):
    read = 0
    for path in samples(f"more/{type}/*.xml"):
        held, text = (
            [KIND.parse(path.read_bytes())],
            unicodedata.normalize("NFKC", path.read_text()),
        )
        hours = {Decimal(int(hour) % 12) for hour in re.findall(r"T(\d\d):", text)}
        for area in own_areas(type, text):
            parts = preview_break_in(held, Occasion(just_after(held), None, (area,)))
            assert moras_in(parts[0].passage.statements) <= HURRIED_MORAS
            scripts = [script_of(held, [area]), *(p.passage.script(repertoire()) for p in parts)]
            for sentence in (each for script in scripts for each in script.sentences):
                assert not sentence.withheld, sentence.withheld
                assert numbers(sentence.text) <= numbers(text) | hours, (path.name, sentence.text)
            read += 1
        if "取消" not in text and type != "VTSE51":
            with pytest.raises(BroadcastError, match="says nothing about"):
                script_of(held, [FAR_TOWN])
    assert read


def test_a_river_gives_each_town_its_own_gauge_and_districts():
    said = told("VXKO/*kozagawa*", "串本町")  # it is named only in the text of a gauge
    assert "月野瀬の水位は、午前5時30分現在、6.94メートルです。" in said
    assert "古座、古田、西向、中湊" in said and "宇津木" not in said and "4.58" not in said
    said = told("VXKO/*16_11_*", "村山市")
    assert "大石田の水位は、午前3時10分現在、14.65メートルです。" in said and "土生田" not in said
    said = told("VXKO/*16_12_*", "本庄市")
    assert "午後3時ごろに到達" in said and "1.5メートル以上" in said


def test_a_volcano_gives_each_town_its_own_response():
    assert "壮瞥町の防災対応は、避難等です。" in told("VFVO50/*01_05_15*", "壮瞥町")
    assert "伊達市の防災対応は、入山規制等です。" in told("VFVO50/*01_05_15*", "北海道伊達市")
    assert "噴火警戒レベルは、3、入山規制です。" in told("VFVO50/*45_01_*", "軽井沢町")


def test_each_observed_height_goes_with_its_point():
    said = told("VTSE51/real_2024*", "輪島市")
    assert "輪島港で1.2メートルの津波" in said and "0.5メートル" not in said
    assert "微弱" not in told("VTSE51/*38_01_01*", "釧路市")


@pytest.mark.parametrize(
    ("pattern", "concerned", "other"),
    [("VYSE50/*01_04_*", "高知市", "札幌市"), ("VYSE60/*", "宮古市", "高知市")],
)
def test_a_great_earthquakes_advisory_concerns_the_prefectures_at_risk(pattern, concerned, other):
    assert "防災対応をとってください。" in told(pattern, concerned)
    with pytest.raises(BroadcastError):
        told(pattern, other)


def test_the_end_of_an_inquiry_leaves_an_earlier_caution_standing():
    held = [sample(f"more/VYSE50/*01_0{number}_2005*") for number in (4, 7)]
    assert re.search(
        "調査終了が発表されました。[^。]+巨大地震警戒が発表されています。", break_in(held, "高知市")
    )
    assert "ありませんでした" not in break_in(held, "高知市")
