"""Reads the agency's XML. A new type is one reader, and one line in READERS."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from xml.etree import ElementTree

TSUNAMI, EARTHQUAKE, WEATHER = "tsunami", "earthquake", "weather_warning"
RIVER, VOLCANO, OBSERVED = "river", "volcano", "observed"
SEISMIC_NEWS, WEATHER_NEWS = "seismic news", "weather news"
STANDING = (TSUNAMI, WEATHER, RIVER, VOLCANO)
FEEDS = {
    **dict.fromkeys((TSUNAMI, EARTHQUAKE, VOLCANO, OBSERVED, SEISMIC_NEWS), "eqvol"),
    **dict.fromkeys((WEATHER, RIVER, WEATHER_NEWS), "extra"),
}
# By a word of its call: its rank, and its family.
TOLD_ONCE = {
    "噴火速報": (68, SEISMIC_NEWS),
    "南海トラフ": (53, SEISMIC_NEWS),
    "後発地震": (53, SEISMIC_NEWS),
    "気象防災速報": (52, WEATHER_NEWS),
    "竜巻注意情報": (45, WEATHER_NEWS),
    "火口周辺警報": (40, SEISMIC_NEWS),
}
INTENSITIES = ("1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
TSUNAMIS = ("大津波警報", "津波警報", "津波注意報")
HAZARDS = {
    "氾濫": "VXKO50",
    "噴火警報": "VFVO50",
    "津波": "VTSE41",
    "大雨": "VPWW55",
    "土砂災害": "VPWW56",
    "高潮": "VPWW57",
    "暴風": "VPWW58",
    "強風": "VPWW58",
    "風雪": "VPWW58",
    "波浪": "VPWW59",
    "大雪": "VPWW60",
}
NO_TSUNAMI = "津波の心配はありません"


@dataclass(eq=False)
class Telegram:
    name: str
    type: str
    listed_at: float
    sent_at: float
    is_drill: bool
    is_correction: bool
    is_withdrawal: bool
    family: str = ""
    series: tuple = ()  # a later telegram of a series replaces an earlier one
    places: dict = field(default_factory=dict)  # to a warning's name or None, or to an intensity
    heights: dict = field(default_factory=dict)
    advice: list = field(default_factory=list)  # each with whom it is for, or "" for all
    event: str = ""
    minutes: set = field(default_factory=set)  # of an earthquake, since 1970
    says_no_tsunami: bool = False
    names: set = field(default_factory=set)  # the codes of the towns or prefectures that it is for
    is_ending: bool = False  # of news that is told once


def plain(text):
    return unicodedata.normalize("NFKC", text or "").strip()


def type_of(hazard):
    return next((type for word, type in HAZARDS.items() if word in hazard), None)


def read(publication):
    """None if the judge does not know the type."""
    type = publication.name.split("_")[2]
    if type not in READERS:
        return None
    root = ElementTree.fromstring(publication.raw)
    action = _text(root, "Head/InfoType")
    telegram = Telegram(
        publication.name,
        type,
        publication.listed_at,
        _time(root, "Control/DateTime"),
        is_drill=_text(root, "Control/Status") != "通常",
        is_correction=action == "訂正",
        is_withdrawal=action == "取消",
    )
    READERS[type](root, telegram)
    return telegram


def _weather(root, telegram):
    telegram.family = WEATHER
    telegram.series = (telegram.type, _text(root, "Control/EditorialOffice"))
    for warning in _all(root, "Body/Warning"):
        if warning.get("type") == "気象警報・注意報（市町村等）":
            for item in _all(warning, "Item"):
                kinds = (kind for kind in _all(item, "Kind") if _text(kind, "Status") != "解除")
                names = (_text(kind, "Name") for kind in kinds)
                telegram.places[_text(item, "Area/Code")] = next(filter(None, names), None)
    for sentence in _instructions(re.sub("【.*?】", "", _text(root, "Head/Headline/Text"))):
        places, _, words = sentence.rpartition("では、")
        telegram.advice += [(place, words) for place in places.split("、")]


def _tsunami(root, telegram):
    telegram.family, telegram.series = TSUNAMI, (telegram.type,)
    for item in _all(root, "Body/Tsunami/Forecast/Item"):
        coast, name = _text(item, "Area/Name"), _text(item, "Category/Kind/Name").split(":")[0]
        telegram.places[coast] = name if name in TSUNAMIS else None
        for height in _all(item, "MaxHeight/TsunamiHeight"):
            telegram.heights[coast] = plain(height.get("description"))
    comment = _text(root, "Body/Comments/WarningComment/Text")
    for name, paragraph in re.findall("<(.*?)>([^<]*)", comment):
        telegram.advice += [(name, words) for words in _instructions(paragraph)]


def _earthquake(root, telegram):
    telegram.family, telegram.event = EARTHQUAKE, _text(root, "Head/EventID")
    telegram.series = (telegram.type, telegram.event)
    regions = "Body/Intensity/Observation/Pref/Area"
    for place in _all(root, regions) + _all(root, f"{regions}/City"):
        if (intensity := _text(place, "MaxInt")) in INTENSITIES:
            telegram.places[_text(place, "Code")] = INTENSITIES.index(intensity)
    times = ["Body/Earthquake/OriginTime", "Body/Earthquake/ArrivalTime"]
    if telegram.type == "VXSE51":
        times = ["Head/TargetDateTime"]
    telegram.minutes = {int(_time(root, path) // 60) for path in times if _text(root, path)}
    telegram.says_no_tsunami = NO_TSUNAMI in _text(root, "Body/Comments/ForecastComment/Text")


def _river(root, telegram):
    item = _all(root, "Head/Headline/Information/Item")[0]
    name, kind = _text(item, "Areas/Area/Name"), _text(item, "Kind/Name")
    telegram.family, telegram.series = RIVER, (telegram.type, name)
    telegram.places[name] = None if "解除" in kind else kind
    telegram.names = {plain(each.text) for each in root.iterfind(".//{*}CityCode")}
    text = re.sub("【.*?】", "", _text(root, "Body/Warning/Item/Kind/Property/Text"))
    telegram.advice = [("", words) for words in _instructions(text)]


def _volcano(root, telegram):
    volcano, towns, _ = _all(root, "Body/VolcanoInfo/Item")
    name, kind = _text(volcano, "Areas/Area/Name"), _text(towns, "Kind/Name")
    if "火口周辺警報" in (kind, _text(towns, "LastKind/Name")):
        _news("火口周辺警報")(root, telegram)
        telegram.is_ending = "解除" in kind
        return
    telegram.family, telegram.series = VOLCANO, (telegram.type, name)
    telegram.places[name] = None if "解除" in kind else kind
    telegram.names = {plain(each.text) for each in _all(towns, "Areas/Area/Code")}
    text = _text(root, "Body/VolcanoInfoContent/VolcanoHeadline")
    telegram.advice = [("", words) for words in _instructions(text)]


def _news(name, prefectures=()):
    def read_news(root, telegram):
        telegram.family, telegram.event, telegram.series = TOLD_ONCE[name][1], name, (name,)
        telegram.is_ending = telegram.is_withdrawal
        codes = root.findall(".//{*}Area/{*}Code")
        telegram.names = {*prefectures, *(plain(each.text) for each in codes)}

    return read_news


def _observed(root, telegram):
    telegram.family, telegram.series = OBSERVED, (telegram.type,)
    for item in _all(root, "Body/Tsunami/Observation/Item"):
        for height in _all(item, "Station/MaxHeight/TsunamiHeight"):
            where = _text(item, "Area/Name"), len(telegram.heights)
            telegram.heights[where] = re.sub("以上", "", plain(height.get("description")))


READERS = {
    "VXKO50": _river,
    "VFVO50": _volcano,
    "VFVO56": _news("噴火速報"),
    "VPBS50": _news("気象防災速報"),
    **dict.fromkeys(("VPHW50", "VPHW51"), _news("竜巻注意情報")),
    "VYSE50": _news("南海トラフ", ("230000",)),  # of the prefectures in which days are made
    "VYSE60": _news("後発地震", ("030000",)),
    "VTSE51": _observed,
    "VTSE41": _tsunami,
    **dict.fromkeys(("VXSE51", "VXSE52", "VXSE53"), _earthquake),
    **dict.fromkeys(("VPWW55", "VPWW56", "VPWW57", "VPWW58", "VPWW59", "VPWW60"), _weather),
}


def _instructions(text):
    return [each.strip() for each in text.split("。") if each.endswith(("ください", "下さい"))]


def _all(node, path):
    return node.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def _text(node, path):
    found = _all(node, path)
    return plain(found[0].text) if found else ""


def _time(node, path):
    return datetime.fromisoformat(_text(node, path)).timestamp()
