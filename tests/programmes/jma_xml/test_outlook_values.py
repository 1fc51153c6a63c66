"""The week, typhoons, heat and ash, against a reading that shares no code with the product."""

import re
from datetime import datetime, timedelta

import pytest

from broadcastd.errors import BroadcastError
from tests.programmes.jma_xml.test_values import Sample, clock, each_sample, numbers

TOWNS = {
    "沖縄本島地方": ["那覇市", "久米島町"],
    "福井県": ["福井市", "小浜市"],
    "鹿児島県(奄美地方除く)": ["鹿屋市", "屋久島町"],
    "奄美地方": ["奄美市", "与論町"],
    "東京地方": ["新宿区"],
    "伊豆諸島": ["東京都大島町", "八丈町"],
    "小笠原諸島": ["小笠原村"],
}
SKY_WORDS = "晴|くもり|雨|雪|時々|一時|のち"


def when(sample, written):
    moment = datetime.fromisoformat(written)
    return ("" if moment.date() == sample.issued.date() else f"{moment.day}日、") + clock(moment)


def refuses(sample, area):
    with pytest.raises(BroadcastError, match="says nothing about"):
        sample.sentences(area)


@each_sample("more/VPFW50")
def test_each_day_of_the_week(path):
    sample = Sample(path)
    regions = sample.root.findall("Body/*[@type='区域予報']//Item")
    points = sample.root.findall("Body/*[@type='地点予報']//Item")
    periods = sample.root.findall("Body/*[@type='区域予報']//TimeDefine")
    for region, point in zip(regions, points, strict=True):
        for town in TOWNS[region.findtext("Area/Name")]:
            assert f"{region.findtext('Area/Name')}の予報は" in "".join(sample.sentences(town))
            said = iter(sample.sentences(town, "week"))
            for period in periods:
                ref = f"[@refID='{period.get('timeId')}']"
                day = datetime.fromisoformat(period.findtext("DateTime"))
                ahead = (day.date() - sample.issued.date()).days
                dated = f"{day.day}日{'日月火水木金土'[int(f'{day:%w}')]}曜日"
                name, sky = next(said).split("は、", 1)
                assert name == {1: "あす", 2: "あさって"}.get(ahead, dated)
                written = region.findtext(f".//Weather{ref}").replace("後", "のち")
                assert re.findall(SKY_WORDS, sky) == re.findall(SKY_WORDS, written)
                if chance := region.findtext(f".//ProbabilityOfPrecipitation{ref}"):
                    assert next(said) == f"降水確率は、{chance}パーセントです。"
                extremes = [
                    f"{kind}は、{value}度"
                    for kind in ("最低気温", "最高気温")
                    if (value := point.findtext(f".//Temperature[@type='{kind}']{ref}"))
                ]
                if extremes:
                    place = point.findtext("Station/Name")
                    assert next(said) == f"{place}の{'、'.join(extremes)}の予想です。"
            assert not list(said)
    refuses(sample, "高知市")


def values(info, *paths):
    """The agency writes 0 for a wind that it does not give."""
    found = (node.text for path in paths for node in info.iterfind(path))
    return [float(text) for text in found if text and text != "0"]


def strength(info):
    return values(info, ".//Pressure", ".//WindPart/WindSpeed[@unit='m/s']")


def location(info):
    return re.sub(r"約(\d+)km", r"、約\1キロ", info.findtext(".//Location"))


@each_sample("more/VPTW60-65")
def test_each_value_of_a_typhoon(path):
    sample = Sample(path)
    now, *later = sample.root.iter("MeteorologicalInfo")
    said = sample.sentences("那覇市", "typhoon")
    size, grade = now.findtext(".//AreaClass"), now.findtext(".//IntensityClass")
    number, name = now.findtext(".//Number"), now.findtext(".//NameKana")
    called = f"台風{int(number[2:])}号、{name}" if number else "熱帯低気圧"
    assert said[0] == f"{size and size + 'で'}{grade}{called}の情報です。"
    at = said.index(f"中心は、{when(sample, now[0].text)}現在、{location(now)}にあります。")
    rest = (each for each in said[at + 1 :] if "不確実" not in each)
    speed = now.findtext(".//Speed[@unit='km/h']")
    pace = f"毎時{speed}キロで" if speed else "ゆっくり"
    assert next(rest) == f"{now.findtext('.//CenterPart/Direction')}へ、{pace}進んでいます。"
    assert numbers(next(rest)) == strength(now)
    for area in now.iter("WarningAreaPart"):
        if radii := values(area, ".//Radius[@unit='km']"):
            sentence = next(rest)
            assert numbers(sentence) == values(area, "WindSpeed[@unit='m/s']") + radii
            sides = [each.text for each in area.iter("Direction") if each.text]
            assert area.get("type") in sentence and re.findall("([東西南北]+)側", sentence) == sides
    for info in later:
        if "予報" in info[0].get("type") and info.findtext(".//Location"):
            radius = info.findtext(".//ProbabilityCircle//Radius[@unit='km']")
            at = datetime.fromisoformat(info[0].text)
            circle = f"中心が、{location(info)}で、半径{radius}キロです。"
            assert next(rest) == f"{at.day}日、{clock(at)}の予報円は、{circle}"
            sentence, category = next(rest), info.findtext(".//TyphoonClass").split("(")[0]
            assert f"、{info.findtext('.//IntensityClass')}{category}で、" in sentence
            assert numbers(sentence) == strength(info)
    assert not list(rest)


@each_sample("more/VPFT50")
def test_a_heat_alert_has_its_area_its_day_and_its_own_words(path):
    sample = Sample(path)
    area = sample.root.findtext("Head/Title").removesuffix("熱中症警戒アラート")
    town = {"東京都": "八丈町", "埼玉県": "熊谷市"}[area]
    alert, _, *advice = sample.sentences(town, "heat")
    assert alert == f"{area}に、きょうを対象とした、熱中症警戒アラートが発表されています。"
    written = re.sub(r"今日\((\d+日)\)", r"\1", sample.root.findtext("Body/Comment/Text"))
    assert advice and all(each in written.replace("*", "") for each in advice)
    refuses(sample, "横浜市")


def periods_of(sample, code):
    """For each thing that may fall on the town, its periods."""
    found = {}
    for info in sample.root.iter("AshInfo"):
        for item in info.iterfind("Item"):
            if code in [each.text for each in item.iterfind("Areas/Area/Code")]:
                period = info.findtext("StartTime"), info.findtext("EndTime")
                found.setdefault(item.findtext("Kind/Name"), []).append(period)
    return found


def hours_in(sentence, sample):
    """The start of each three hours that a sentence covers."""
    times = re.findall(r"(?:(\d+)日、)?午([前後])(\d+)時", sentence)
    start, end = (
        sample.issued.replace(day=int(day or sample.issued.day), hour=int(h) + 12 * (half == "後"))
        for day, half, h in times
    )
    steps = range((end - start) // timedelta(hours=3))
    return [(start + timedelta(hours=3 * step)).isoformat() for step in steps]


@each_sample("more/VFVO53-55")
def test_the_ash_of_each_town(path):
    sample = Sample(path)
    listed = sample.root.iterfind("Body/VolcanoInfo[2]//Area")
    towns = {each.findtext("Code"): each.findtext("Name").split("県")[1] for each in listed}
    until = when(sample, sample.root.findtext("Head/ValidDateTime"))
    for code, town in towns.items():
        periods, said = periods_of(sample, code), sample.sentences(code, "ash")
        whole = "".join(said)
        assert not [other for other in towns.values() if other != town and other in whole]
        assert ("噴石" in whole) == ("小さな噴石の落下" in periods)
        if "定時" in sample.root.findtext("Control/Title"):
            assert all(re.search("場合|噴火発生時|の発表です", each) for each in said)
            for kind, spans in periods.items():
                own = [each for each in said if f"{town}では" in each and kind in each]
                heard = [hour for each in own for hour in hours_in(each, sample)]
                assert heard == [start for start, _ in spans]
            continue
        rows = re.sub(r"\n +(?=\S+県 *:)", "、", sample.root.findtext(".//VolcanoActivity"))
        amount = re.search(rf"(?m)^ *(\S*量) .*[:、]{town}", rows)[1]
        assert f"{town}では、{until}までに、多いところで、{amount}の降灰が予想されます。" in said
        begins = re.search(rf"(?m)^ *(\d+)時まで .*[:、]{town}", rows)
        if begins and (hour := f"午後{int(begins[1]) - 12}時") != until:
            assert f"{town}で灰が降り始めるのは、{hour}までと予想されます。" in said
    refuses(sample, "枕崎市")
