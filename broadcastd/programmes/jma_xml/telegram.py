"""From the bytes of a telegram to its values, as the agency's schemas lay them out."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.model import (
    INTENSITIES,
    JST,
    Earthquake,
    Notice,
    Prediction,
    Shaking,
    Subject,
    Telegram,
    TsunamiForecast,
)
from broadcastd.programmes.kind import OtherType

MAX_BYTES = 4 * 2**20  # the largest earthquakes list thousands of stations in about 1 MB
NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"

WARNING_TYPES = {
    "VPWW55": "大雨",
    "VPWW56": "土砂災害",
    "VPWW57": "高潮",
    "VPWW58": "暴風",
    "VPWW59": "波浪",
    "VPWW60": "大雪",
    "VPWW61": "その他",
}
# Control/Title, with each type's code. A telegram does not hold the code itself.
_TYPES = {
    r"府県天気予報\(R1\)": ("VPFD51", Subject.FORECAST),
    r"府県天気概況": ("VPFG50", Subject.OVERVIEW),
    r"地方海上警報\(H28\)": ("VPCU51", Subject.MARINE_WARNING),
    r"地方海上予報\(H28\)": ("VPCY51", Subject.MARINE_FORECAST),
    **{
        rf"気象警報・注意報\(R06\)\({hazard[:2]}.*\)": (code, Subject.WARNING)
        for code, hazard in WARNING_TYPES.items()
    },
    r"震度速報": ("VXSE51", Subject.EARTHQUAKE),
    r"震源・震度に関する情報": ("VXSE53", Subject.EARTHQUAKE),
    r"津波警報・注意報・予報a": ("VTSE41", Subject.TSUNAMI),
}
SUBJECTS = dict(_TYPES.values())
_REPLACED = {
    "府県天気予報": ("VPFD50", "VPFD51"),
    "気象特別警報・警報・注意報": ("VPWW53", "VPWW55 to VPWW61"),
    "気象警報・注意報(H27)": ("VPWW54", "VPWW55 to VPWW61"),
}
_OTHERS = {"府県気象防災速報": "VPBS50", "緊急地震速報配信テスト": "VXSE42"}
_DURATION = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:\d+S)?)?")
_COORDINATE = re.compile(r"[+-][\d.]+[+-][\d.]+([+-]\d{1,7})/")

Node = etree._Element


def type_of(title: str) -> str | None:
    """The code of the type that has this title, in a telegram or a feed, if it is one we read."""
    plain = unicodedata.normalize("NFKC", title).strip()
    return next((code for t, (code, _) in _TYPES.items() if re.fullmatch(t, plain)), None)


def parse(raw: bytes) -> Telegram:
    report = _report(raw)
    title = _required(report, "Control/Title")
    if (code := type_of(title)) is None:
        raise _refusal(title)
    subject = SUBJECTS[code]
    status, action = _required(report, "Control/Status"), _required(report, "Head/InfoType")
    body = report.find("Body")
    if body is None:
        raise BroadcastError("The telegram has no Body. Fetch or save it again.")
    problems: list[str] = []
    if status not in ("通常", "訓練", "試験"):
        problems.append(f"The status {status[:20]!r} is not known, so it counts as a drill.")
    return Telegram(
        type=code,
        subject=subject,
        title=_text(report, "Head/Title"),
        sent_at=_time(_required(report, "Control/DateTime")),
        issued_at=_time(_required(report, "Head/ReportDateTime")),
        target_at=_optional_time(report, "Head/TargetDateTime"),
        expires_at=_optional_time(report, "Head/ValidDateTime"),
        status=status,
        action=action,
        events=tuple(_text(report, "Head/EventID").split()),
        office=_text(report, "Control/EditorialOffice"),
        issuer=_text(report, "Control/PublishingOffice") or "気象庁",
        headline=_text(report, "Head/Headline/Text"),
        notices=dict(_notices(body, subject)),
        forecasts=tuple(_forecasts(body, subject)),
        earthquakes=tuple(map(_earthquake, body.iterfind("Earthquake"))),
        shaking=tuple(_shaking(body, problems)),
        tsunamis=tuple(map(_tsunami, body.iterfind("Tsunami/Forecast/Item"))),
        prose=dict(_prose(body)),
        target=next((_place(each, AreaType.REGION) for each in body.iter("TargetArea")), None),
        problems=tuple(problems),
    )


def _report(raw: bytes) -> Node:
    """The tree, with its namespaces taken off: each name has one meaning where it stands."""
    if len(raw) > MAX_BYTES:
        raise BroadcastError(f"It is larger than {MAX_BYTES // 2**20} MB, which no telegram is.")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(raw.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise BroadcastError(
            f"It is not well-formed XML ({error.msg}). Fetch or save the telegram again."
        ) from error
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise BroadcastError("It has a document type declaration, which no telegram has.")
    if root.tag != f"{{{NAMESPACE}}}Report":
        raise OtherType("It is XML, but not a telegram of the agency. Give a telegram.")
    for node in root.iter():
        node.tag = etree.QName(node).localname
    return root


def _refusal(title: str) -> OtherType:
    if title in _REPLACED:
        old, new = _REPLACED[title]
        return OtherType(f"{title} ({old}) is not read. Give {new}, which replaced it.")
    named = f"{title} ({_OTHERS[title]})" if title in _OTHERS else title[:60]
    return OtherType(f"{named} is not read. The types that are: {', '.join(SUBJECTS)}.")


def _notices(body: Node, subject: Subject) -> Iterator[tuple[Place, tuple[Notice, ...]]]:
    """By town or sea. The wider areas of a weather warning only add up their towns."""
    found: dict[Place, tuple[Notice, ...]] = {}
    on_land = subject is Subject.WARNING
    for warning in body.iterfind("Warning"):
        if on_land and re.search("府県予報区|一次細分|まとめた", warning.get("type", "")):
            continue
        for item in warning.iterfind("Item"):
            # A marine warning's details are a Kind of their own, with no name.
            details = tuple(_texts(item, "Kind/Property/*/SubArea/Sentence")) * (not on_land)
            notices = [_notice(kind) for kind in item.iterfind("Kind") if _text(kind, "Name")]
            if notices and details:
                notices[-1] = notices[-1]._replace(details=details)
            for area in (*item.iterfind("Area"), *item.iterfind("Areas/Area")):
                place = _place(area, AreaType.TOWN if on_land else AreaType.SEA)
                found[place] = (*found.get(place, ()), *notices)
    yield from found.items()


def _notice(kind: Node) -> Notice:
    notes = tuple(_texts(kind, "Addition/Note"))
    return Notice(_text(kind, "Name"), _text(kind, "Status"), _text(kind, "LastKind/Name"), notes)


def _forecasts(body: Node, subject: Subject) -> Iterator[Prediction]:
    area_type = AreaType.REGION if subject is Subject.FORECAST else AreaType.SEA
    for infos in body.iterfind("MeteorologicalInfos"):
        if infos.get("type") in ("観測実況", "独自予報"):
            continue
        for block in infos:
            periods = {each.get("timeId"): each for each in block.iterfind("TimeDefines/*")}
            for item in block.iterfind("Item"):
                area, point = item.find("Area"), _text(item, "Station/Name")
                place = None if area is None else _place(area, area_type)
                for each in item.iterfind("Kind/Property"):
                    for quantity, reference, text in _quantities(each):
                        period = periods.get(reference) if periods else block
                        if period is None:
                            raise BroadcastError(
                                f"A value refers to the period {reference}, which is not defined."
                            )
                        start = _time(_required(period, "DateTime"))
                        end = start + _duration(_text(period, "Duration"))
                        name = _text(period, "Name")
                        yield Prediction(place, point, quantity, start, end, name, text)


def _quantities(property_: Node) -> Iterator[tuple[str, str | None, str]]:
    """What is forecast, for which period, and the value as the agency words it."""
    quantity = _text(property_, "Type")
    detailed = property_.findall("DetailForecast/*")
    for part in detailed:
        if sentence := _text(part, "Sentence"):
            yield quantity, part.get("refID"), sentence
    for node in property_.iterfind("*/*"):
        reference, text = node.get("refID"), _text(node)
        if node.tag == "SubArea":
            yield quantity, None, _text(node, "Sentence")
        elif node.tag in ("Sentence", "Synopsis"):
            yield quantity, None, text
        elif node in detailed or node.tag == "WeatherCode" or reference is None:
            continue
        elif node.tag == "Weather" and detailed:
            yield "天気概略", reference, text
        elif node.tag == "WindSpeedLevel":
            yield "風速", reference, _plain(node.get("description", ""))
        elif text:
            yield quantity, reference, text


def _earthquake(node: Node) -> Earthquake:
    area = "Hypocenter/Area"
    depth = _COORDINATE.fullmatch(_text(node, f"{area}/Coordinate"))
    magnitude = node.find("Magnitude")
    described = "" if magnitude is None else _plain(magnitude.get("description", ""))
    return Earthquake(
        occurred_at=_optional_time(node, "OriginTime") or _optional_time(node, "ArrivalTime"),
        epicentre=_text(node, f"{area}/DetailedName") or _text(node, f"{area}/Name"),
        depth_km=round(-int(depth[1]) / 1000) if depth else None,
        magnitude=_number(_text(node, "Magnitude"), keep_zero=True) or described.removeprefix("M"),
    )


def _shaking(body: Node, problems: list[str]) -> Iterator[Shaking]:
    for region in body.iterfind("Intensity/Observation/Pref/Area"):
        towns = [(town, AreaType.TOWN) for town in region.iterfind("City")]
        for node, area_type in [(region, AreaType.QUAKE), *towns]:
            place, intensity = _place(node, area_type), _text(node, "MaxInt")
            if intensity and intensity not in INTENSITIES:
                problems.append(f"The intensity of {place.name} is {intensity}, which is no grade.")
            yield Shaking(place, intensity, unreported="未入電" in _text(node, "Condition"))


def _tsunami(item: Node) -> TsunamiForecast:
    area = item.find("Area")
    if area is None:
        raise BroadcastError("The telegram has no Item/Area. Fetch or save it again.")
    height = item.find("MaxHeight/TsunamiHeight")
    described = "" if height is None else _plain(height.get("description", ""))
    metres = _number(_text(height)) if height is not None else ""
    return TsunamiForecast(
        _place(area, AreaType.COAST),
        name=_required(item, "Category/Kind/Name").removesuffix(":発表"),
        previous=_text(item, "Category/LastKind/Name").removesuffix(":発表"),
        arrival_at=_optional_time(item, "FirstHeight/ArrivalTime"),
        arrival=_text(item, "FirstHeight/Condition"),
        height=described or (metres and f"{metres}m"),
    )


def _prose(body: Node) -> Iterator[tuple[str, str]]:
    paths = {
        "overview": "Comment/Text",
        "notice": "Notice",
        "text": "Text",
        "advice": "Comments/WarningComment/Text",
        "outlook": "Comments/ForecastComment/Text",
        "remarks": "Comments/FreeFormComment",
    }
    for name, path in paths.items():
        yield name, "\n\n".join(_plain(node.text or "") for node in body.iterfind(path))


def _place(node: Node, area_type: AreaType) -> Place:
    return Place(area_type, _text(node, "Code"), _required(node, "Name"))


def _plain(text: str) -> str:
    """Braces go, because in a script they would give a reading."""
    return re.sub("[{}]", " ", unicodedata.normalize("NFKC", text))


def _text(node: Node, path: str = ".") -> str:
    return _plain(node.findtext(path) or "").strip()


def _texts(node: Node, path: str) -> Iterator[str]:
    return filter(None, map(_text, node.iterfind(path)))


def _required(node: Node, path: str) -> str:
    if not (text := _text(node, path)):
        raise BroadcastError(f"The telegram has no {node.tag}/{path}. Fetch or save it again.")
    return text


def _number(text: str, keep_zero: bool = False) -> str:
    """Empty for NaN, which stands for a value that is not known."""
    if not re.fullmatch(r"-?\d{1,3}(\.\d{1,2})?", text):
        return ""
    return text if keep_zero else f"{Decimal(text).normalize():f}"


def _time(text: str) -> datetime:
    try:
        midnight = "T24:00:00" in text  # XML Schema allows it, for the end of a day
        moment = datetime.fromisoformat(text.replace("T24:00:00", "T00:00:00"))
        if moment.tzinfo is None or not 1900 < moment.year < 3000:
            raise ValueError
    except ValueError:
        raise BroadcastError(f"{text[:40]} is not a time with an offset from UTC.") from None
    return (moment + timedelta(days=midnight)).astimezone(JST)


def _optional_time(node: Node, path: str) -> datetime | None:
    return _time(text) if (text := _text(node, path)) else None


def _duration(text: str) -> timedelta:
    if not (found := _DURATION.fullmatch(text or "P")):
        raise BroadcastError(f"{text[:40]} is not a length of time.")
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return timedelta(days=days, hours=hours, minutes=minutes)
