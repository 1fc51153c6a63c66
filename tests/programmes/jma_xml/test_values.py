"""Every sample, for each of its areas, against a reading that shares no code with the product."""

import re
import unicodedata
from datetime import datetime
from xml.etree import ElementTree

import pytest

from broadcastd.errors import BroadcastError
from tests.support import spoken
from tests.support.jma.telegrams import FOLDER, KIND, samples, script_of


def each_sample(*folders):
    paths = [path for folder in folders for path in sorted(FOLDER.glob(f"{folder}/*.xml"))]
    return pytest.mark.parametrize("path", paths, ids=[path.stem[-26:] for path in paths])


class Sample:
    def __init__(self, path):
        text = unicodedata.normalize("NFKC", re.sub("[＜＞]", "|", path.read_text()))
        self.root = ElementTree.fromstring(text)
        for node in self.root.iter():
            node.tag = node.tag.partition("}")[2]
        self.document = KIND.parse(path.read_bytes())
        self.issued = datetime.fromisoformat(self.root.findtext("Head/ReportDateTime"))

    def sentences(self, area, section=None):
        script = script_of([self.document], [area] if area else [], now=self.issued)
        assert not [sentence.withheld for sentence in script.sentences if sentence.withheld]
        for sentence in script.sentences:
            counted = re.findall(
                r"(?<![\d.])\d+(?=パーセント|ノット|メートル|度、|度で|時[^間])", sentence.text
            )
            if all(phrase.node for phrase in sentence.phrases) and "氷点下" not in sentence.text:
                assert spoken.says_in_order(sentence.kana.replace("ノット", "、"), counted)
        whole = "".join(sentence.text for sentence in script.sentences)
        minutes = f"{self.issued.minute}分" if self.issued.minute else ""
        issuer = self.root.findtext("Control/PublishingOffice").replace(" ", "、")
        assert f"今日{self.issued.hour}時{minutes}、{issuer}の発表です" in whole
        assert ("訓練" in script.sentences[0].text) == (
            self.root.findtext("Control/Status") == "訓練"
        )
        return [each.text for each in script.sentences if section in (None, each.section)]


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text.replace("氷点下", "-"))]


def says_in_order(said, written):
    """All the agency's words, in its order, and no number but its own."""
    words = re.sub(r"[\s()]|(?<!\d)0(?=\d[日時])|り$", "", written)
    return re.search(".*".join(map(re.escape, words)), said) and numbers(said) == numbers(written)


def test_the_samples_are_there():
    assert len(samples("V*/*.xml")) > 50


@each_sample("VPFD51")
def test_a_forecast_says_each_regions_own_values(path):
    sample = Sample(path)
    days, rain, extremes, hourly, hourly_degrees = sample.root.findall(".//TimeSeriesInfo")
    for index, item in enumerate(days.findall("Item")):
        code = item.findtext("Area/Code")
        said = iter(sample.sentences(code, "forecast"))
        for period in days.iter("TimeDefine"):
            for kind in item.iter("Property"):
                written = kind.findtext(
                    f"DetailForecast/*[@refID='{period.get('timeId')}']/Sentence"
                )
                if written:
                    head, _, body = next(said).partition("は、")
                    assert head.endswith(f"{period.findtext('Name')}の{kind.findtext('Type')}")
                    assert says_in_order(body, written), (body, written)
        assert next(said, None) is None

        chances = rain.findall("Item")[index].iter("ProbabilityOfPrecipitation")
        expected = []
        for period, chance in zip(rain.iter("TimeDefine"), chances, strict=True):
            start, end = numbers(period.findtext("Name"))
            expected += [start, end or 24, float(chance.text)]
        assert numbers("".join(sample.sentences(code, "rain"))) == expected

        point = extremes.findall("Item")[index]
        said = "".join(sample.sentences(code, "temperature"))
        written = {(each.get("type"), float(each.text)) for each in point.iter("Temperature")}
        pairs = {
            (kind, *numbers(n))
            for kind, n in re.findall(r"((?:日中の|朝の)?最.気温)は、(.+?度)", said)
        }
        assert said.startswith(point.findtext("Station/Name"))
        assert pairs <= written
        assert {("日中の" + kind, n) for kind, n in written - pairs} <= pairs

        said = sample.sentences(code, "hourly")
        row = hourly.findall("Item")[index]
        columns = [list(row.iter(tag)) for tag in ("Weather", "WindDirection", "WindSpeedLevel")]
        hours = [int(period.findtext("DateTime")[11:13]) for period in hourly.iter("TimeDefine")]
        expected = [
            f"{hour}時から{hour + 3}時"
            f"までは、{sky.text}、{wind.text}の風、{speed.get('description')}でしょう。"
            for hour, sky, wind, speed in zip(hours, *columns, strict=True)
        ]
        assert [re.sub(r"^\D+", "", text) for text in said if "気温" not in text] == expected
        degrees = hourly_degrees.findall("Item")[index].iter("Temperature")
        expected = [
            number
            for period, each in zip(hourly_degrees.iter("TimeDefine"), degrees, strict=True)
            for number in (float(period.findtext("DateTime")[11:13]), float(each.text))
        ]
        assert numbers("".join(text for text in said if "気温" in text)) == expected


@each_sample("VPFG50")
def test_an_overview_is_said_whole(path):
    sample = Sample(path)
    said = "".join(sample.sentences(sample.root.findtext("Body/TargetArea/Code"), "overview"))
    written = sample.root.findtext("Head/Headline/Text") + sample.root.findtext("Body/Comment/Text")
    for sentence in re.split(r"[。|【】]", re.sub(r"\s", "", written)):
        assert sentence in said


@each_sample("VPCU51", "VPCY51")
def test_a_marine_telegram_says_each_seas_own_values(path):
    sample = Sample(path)
    items = sample.root.findall("Body/Warning/Item")
    for code in {item.findtext("Area/Code") for item in items} - {"3000"}:
        own = [item for item in items if item.findtext("Area/Code") in (code, code[:2] + "00")]
        naming, *details = sample.sentences(code, "marine_warning")
        names = {name.text for item in own for name in item.findall("Kind/Name")}
        assert set(re.findall(r"海上[^、]{1,3}警報", naming)) == names
        written = [each.text for item in own for each in item.iter("Sentence")]
        assert all(map(says_in_order, details, written))
        assert len([text for text in details if "発表です" not in text]) == len(written)
        said = iter(sample.sentences(code, "marine"))
        for day in sample.root.findall("Body/*[@type='地方海域の予報']/*"):
            (item,) = [each for each in day.findall("Item") if each.findtext("Area/Code") == code]
            for kind in item.iter("Property"):
                head, _, body = next(said).partition("は、")
                assert head.endswith(f"{day.findtext('Name')}の{kind.findtext('Type')}")
                assert says_in_order(body, kind.findtext("*/SubArea/Sentence").removeprefix("海氷"))
        assert next(said, None) is None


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
        assert [text for text in said if "解除" in text] == [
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
        assert f"{at.hour}時{at.minute}分ごろ" in whole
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
        assert [text for text in said if text.startswith("予想される")] == [
            f"予想される津波の高さは、{height}です。"
        ] * bool(height)
        arrival = item.findtext("FirstHeight/ArrivalTime")
        expected = [[float(n) for n in arrival[11:16].split(":") if int(n)]] if arrival else []
        assert [numbers(text) for text in said if "到達すると予想" in text] == expected
        assert any("高台" in text for text in said) == ("警報" in name)


@each_sample("VPFD50", "VPWW53", "VPWW54", "other")
def test_other_types_are_refused_by_name(path):
    with pytest.raises(BroadcastError, match=re.search(r"V[A-Z]{3}\d\d", path.name)[0]):
        KIND.parse(path.read_bytes())
