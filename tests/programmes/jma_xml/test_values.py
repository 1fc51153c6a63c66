"""Every sample, for each of its areas, against a reading that shares no code with the product."""

import re
import unicodedata
from datetime import datetime
from xml.etree import ElementTree

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from tests.support import spoken
from tests.support.jma import heard
from tests.support.jma.telegrams import FOLDER, KIND, changed, samples, script_of

NOW = datetime.fromisoformat("2027-01-15T06:30:00+09:00")
DAYS = {"今日": "きょう", "今夜": "今夜", "明日": "あす", "明後日": "あさって"}


def each_sample(*folders):
    patterns = (f"{each}/*.xml" if (FOLDER / each).is_dir() else f"{each}.xml" for each in folders)
    found = [sorted(FOLDER.glob(pattern)) for pattern in patterns]
    assert all(found) or not FOLDER.exists(), f"no samples match one of {folders}"
    paths = [path for each in found for path in each]
    return pytest.mark.parametrize("path", paths, ids=[path.stem[-26:] for path in paths])


class Sample:
    def __init__(self, path, knots=False):
        self.knots = knots
        text = unicodedata.normalize("NFKC", re.sub("[＜＞]", "|", path.read_text()))
        self.root = ElementTree.fromstring(text)
        for node in self.root.iter():
            node.tag = node.tag.partition("}")[2]
        self.document = KIND.parse(path.read_bytes())
        self.issued = datetime.fromisoformat(self.root.findtext("Head/ReportDateTime"))

    def sentences(self, area, section=None):
        script = script_of(
            [self.document], [area] if area else [], now=self.issued, knots=self.knots
        )
        assert not [sentence.withheld for sentence in script.sentences if sentence.withheld]
        for sentence in script.sentences:
            counted = re.findall(
                r"(?<![\d.])\d+(?=パーセント|ノット|メートル|度、|度で|時[^間])", sentence.text
            )
            if all(phrase.node for phrase in sentence.phrases) and "氷点下" not in sentence.text:
                assert spoken.says_in_order(sentence.kana.replace("ノット", "、"), counted)
        whole = "".join(sentence.text for sentence in script.sentences)
        issuer = self.root.findtext("Control/PublishingOffice").replace(" ", "、")
        assert f"{clock(self.issued)}、{issuer}の発表です" in whole
        assert ("訓練" in script.sentences[0].text) == (
            self.root.findtext("Control/Status") == "訓練"
        )
        return [each.text for each in script.sentences if section in (None, each.section)]

    def hours_to(self, period):
        """From the midnight that began the day of issue."""
        start = datetime.fromisoformat(period.findtext("DateTime"))
        return 24 * (start.date() - self.issued.date()).days + start.hour


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text.replace("氷点下", "-"))]


def clock(moment):
    minutes = f"{moment.minute}分" if moment.minute else ""
    if (moment.hour, minutes) == (12, ""):
        return "正午"
    return f"{'午前' if moment.hour < 12 else '午後'}{moment.hour % 12}時{minutes}"


def test_the_samples_are_there():
    assert len(samples("V*/*.xml")) > 50


@each_sample("VPFD51")
def test_a_forecast_says_each_regions_own_values(path):
    sample = Sample(path)
    days, rain, extremes, hourly, hourly_degrees = sample.root.findall(".//TimeSeriesInfo")
    for index, item in enumerate(days.findall("Item")):
        code = item.findtext("Area/Code")
        assert f"{item.findtext('Area/Name')}の予報は、" in "".join(sample.sentences(code))
        said = heard.by_day(sample.sentences(code, "forecast"))
        assert list(said) == [DAYS[each.findtext("Name")] for each in days.iter("TimeDefine")]
        for period, text in zip(days.iter("TimeDefine"), said.values(), strict=True):
            sky, wind, waves = (
                kind.findtext(f"DetailForecast/*[@refID='{period.get('timeId')}']/Sentence")
                for kind in item.iter("Property")
            )
            orders = f"{sky} {wind} {waves}", f"{wind} {sky} {waves}"
            assert any(heard.says_only(text, written) for written in orders), (text, orders)

        chances = rain.findall("Item")[index].iter("ProbabilityOfPrecipitation")
        expected = {
            sample.hours_to(period): float(chance.text)
            for period, chance in zip(rain.iter("TimeDefine"), chances, strict=True)
        }
        assert heard.chances(sample.sentences(code, "rain")) == expected

        point, written = extremes.findall("Item")[index], {}
        periods = {each.get("timeId"): each for each in extremes.iter("TimeDefine")}
        for each in point.iter("Temperature"):
            day = sample.hours_to(periods[each.get("refID")]) // 24
            written[day, each.get("type")] = float(each.text)
        if (0, "日中の最高気温") in written:
            written.pop((0, "最高気温"), None)
        said = sample.sentences(code, "temperature")
        assert all(text.startswith(point.findtext("Station/Name")) for text in said)
        assert heard.extremes(said) == written

        said = sample.sentences(code, "hourly")
        row = hourly.findall("Item")[index]
        columns = [list(row.iter(tag)) for tag in ("Weather", "WindDirection", "WindSpeedLevel")]
        expected = {
            sample.hours_to(period): (sky.text, wind.text, speed.get("description")[2:])
            for period, sky, wind, speed in zip(hourly.iter("TimeDefine"), *columns, strict=True)
        }
        assert heard.three_hours(text for text in said[1:] if "気温" not in text) == expected
        degrees = hourly_degrees.findall("Item")[index].iter("Temperature")
        expected = {
            sample.hours_to(period): float(each.text)
            for period, each in zip(hourly_degrees.iter("TimeDefine"), degrees, strict=True)
        }
        assert heard.readings(text for text in said if "気温" in text) == expected


@each_sample("VPFD50")
def test_the_sentences_of_older_forecasts_keep_their_values_too(path):
    """Their type is not read, but they have far more kinds of weather than its successor's."""
    forecast = KIND.parse(practice_telegrams(NOW, status="通常")["VPFD51"])
    places = {
        "Weather": "雨 昼前 から くもり",
        "Wind": "西の風 強く",
        "Wave": "3メートル うねり を伴う",
    }
    found = re.findall(
        r"<(Weather|Wind|Wave)\w*ForecastPart[^>]*>\s*<Sentence>(.*?)<", path.read_text()
    )
    assert found
    for kind, written in dict.fromkeys(found):
        script = script_of([changed(forecast, (places[kind], written))])
        said = heard.by_day(each.text for each in script.sentences if each.section == "forecast")
        sky, wind, waves = (places | {kind: unicodedata.normalize("NFKC", written)}).values()
        orders = f"{sky} {wind} {waves}", f"{wind} {sky} {waves}"
        assert any(heard.says_only(said["あす"], each) for each in orders), (said, written)


@each_sample("VPFG50")
def test_an_overview_is_said_whole(path):
    sample = Sample(path)
    said = "".join(sample.sentences(sample.root.findtext("Body/TargetArea/Code"), "overview"))
    written = sample.root.findtext("Head/Headline/Text") + sample.root.findtext("Body/Comment/Text")
    for sentence in re.split(r"[。|【】]", re.sub(r"\s", "", written)):
        assert sentence in said


@pytest.mark.parametrize("knots", [False, True])
@each_sample("VPCU51", "VPCY51")
def test_a_marine_telegram_says_each_seas_own_values(path, knots):
    sample = Sample(path, knots)
    items = sample.root.findall("Body/Warning/Item")

    def in_units(text):
        return text if knots else re.sub(r"[\d.]+(ノット|海里)(?=\()", "", text)

    for code in {item.findtext("Area/Code") for item in items} - {"3000"}:
        own = [item for item in items if item.findtext("Area/Code") in (code, code[:2] + "00")]
        naming, *details = sample.sentences(code, "marine_warning")
        names = {name.text for item in own for name in item.findall("Kind/Name")}
        assert set(re.findall(r"海上[^、]{1,3}警報", naming)) == names
        written = [each.text for item in own for each in item.iter("Sentence")]
        details = [text for text in details if "発表です" not in text]
        for text, sentence in zip(details, written, strict=True):
            sea, _, rest = sentence.partition("では")
            assert naming.startswith(sea)
            assert heard.says_only(text, in_units(rest)), (text, rest)

        days = sample.root.findall("Body/*[@type='地方海域の予報']/*")
        said = sample.sentences(code, "marine")
        if said:
            sea, _, said[0] = said[0].partition("では、")
            assert naming.startswith(sea) and sea not in "".join(said)
        for day, (name, text) in zip(days, heard.by_day(said).items(), strict=True):
            (item,) = [each for each in day.findall("Item") if each.findtext("Area/Code") == code]
            assert name == DAYS[day.findtext("Name")]
            written = in_units(" ".join(each.text for each in item.iterfind(".//SubArea/Sentence")))
            assert heard.says_only(text, written, day.findtext("DateTime")[8:10]), (text, written)


@each_sample("VPCU51", "VPCY51")
def test_a_synopsis_keeps_its_numbers(path):
    sample = Sample(path, knots=True)
    _, *said = sample.sentences(None, "overview")
    written = " ".join(each.text for each in sample.root.iter("Synopsis"))
    # A low's pressure is said after its position.
    written = re.sub(r"(\d{3,4})\s+(北緯\S+\s+東経\S+)", r"\2 \1", written)
    assert numbers(heard.in_24_hours("".join(said))) == numbers(written)
    assert all(text.endswith("す。") for text in said)


@each_sample("VPWW55-61")
def test_a_warning_says_each_towns_own_state(path):
    sample = Sample(path)
    for item in sample.root.findall("Body/Warning[@type='気象警報・注意報(市町村等)']/Item"):
        town, said = (
            item.findtext("Area/Name"),
            sample.sentences(item.findtext("Area/Code"), "warning"),
        )
        kinds = [(kind.findtext("Name"), kind.findtext("Status")) for kind in item.findall("Kind")]
        standing = [name for name, status in kinds if name and status != "解除"]
        lifted = [name for name, status in kinds if status == "解除"]
        expected = [f"{town}に、{'、'.join(standing)}が発表されています。"] * bool(standing)
        assert [text for text in said if text.endswith("が発表されています。")] == expected
        assert [text.removeprefix("また、") for text in said if "解除" in text] == [
            f"{town}の{name}が、解除されました。" for name in lifted
        ]
        assert any("発表されていません" in text for text in said) == (not standing and not lifted)


@each_sample("VXSE51", "VXSE53")
def test_an_earthquake_says_each_areas_own_intensity(path):
    sample = Sample(path)
    whole = "".join(sample.sentences(None))
    if (quake := sample.root.find("Body/Earthquake")) is not None and "噴火" not in whole:
        where = quake.findtext(".//DetailedName") or quake.findtext(".//Name")
        at = datetime.fromisoformat(quake.findtext("OriginTime"))
        described = quake.find(".//Coordinate").get("description")
        assert f"{clock(at)}ごろ" in whole
        assert f"震源地は、{where}です" in whole
        assert f"マグニチュードは、{quake.findtext('Magnitude')}です" in whole
        assert (
            "ごく浅い" in whole
            if "ごく浅い" in described
            else f"{numbers(described)[-1]:g}キロ" in whole
        )
    for area in (*sample.root.findall(".//Pref/Area"), *sample.root.findall(".//City")):
        grade = area.findtext("MaxInt", "").strip().replace("-", "弱").replace("+", "強")
        code = area.findtext("Code")  # one sample gives two towns the same stand-in code
        said = sample.sentences(area.findtext("Name") if code.endswith("99900") else code)
        expected = [f"{area.findtext('Name')}で、震度{grade}を観測しました。"] * bool(grade)
        assert [text for text in said if "観測しました" in text] == expected
        assert any("5弱以上と考え" in text for text in said) == bool(area.findtext("Condition"))


@each_sample("VTSE41")
def test_a_tsunami_says_each_coasts_own_warning_height_and_time(path):
    sample = Sample(path)
    assert sample.sentences(None)
    for item in sample.root.findall(".//Forecast/Item"):
        coast, said = item.findtext("Area/Name"), sample.sentences(item.findtext("Area/Code"))
        name = item.findtext("Category/Kind/Name").removesuffix(":発表")
        assert [text for text in said if "発表されています" in text] == [
            f"{coast}に、{name}が発表されています。"
        ]
        height = item.find("MaxHeight/TsunamiHeight")
        height = "" if height is None else height.get("description").replace("m", "メートル")
        expected = (
            "高い津波が予想されています。"
            if height == "高い"
            else f"予想される津波の高さは、{height}です。"
        )
        assert [text for text in said if text.startswith(("予想される", "高い"))] == [
            expected
        ] * bool(height)
        arrival = item.findtext("FirstHeight/ArrivalTime")
        expected = [f"津波は、{clock(datetime.fromisoformat(arrival))}"] if arrival else []
        assert [
            text.partition("に到達")[0] for text in said if "到達すると予想" in text
        ] == expected
        assert (f"{name}。ただちに避難してください。{coast}に" in "".join(said)) == ("警報" in name)
        assert any("高台" in text for text in said) == ("警報" in name)


@each_sample("VPFD50", "VPWW53", "VPWW54", "other/*VXSE42")
def test_other_types_are_refused_by_name(path):
    with pytest.raises(BroadcastError, match=re.search(r"V[A-Z]{3}\d\d", path.name)[0]):
        KIND.parse(path.read_bytes())
