"""Telegrams in the agency's shape. `head` may have `status`, `action` and `issued_at`."""

from datetime import UTC, datetime
from typing import NamedTuple

from tests.judge.case import JST
from tests.judge.telegrams import INTENSITIES

NO_TSUNAMI = "この地震による津波の心配はありません。"
TSUNAMI_WARNED = "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。"

# For each type: its word in titles, what to beware of, and each level's name and code.
WEATHER = {
    "VPWW55": (
        "大雨",
        "低い土地の浸水や河川の増水",
        {
            2: ("レベル２大雨注意報", "10"),
            3: ("レベル３大雨警報", "03"),
            4: ("レベル４大雨危険警報", "43"),
            5: ("レベル５大雨特別警報", "33"),
        },
    ),
    "VPWW56": (
        "土砂",
        "土砂災害",
        {
            2: ("レベル２土砂災害注意報", "29"),
            3: ("レベル３土砂災害警報", "09"),
            4: ("レベル４土砂災害危険警報", "49"),
        },
    ),
    "VPWW58": ("暴風", "暴風", {2: ("強風注意報", "15"), 3: ("暴風警報", "05")}),
}
_CARE = {2: "注意して", 3: "警戒して", 4: "厳重に警戒して", 5: "最大級の警戒をして"}
_GRADES = {2: "注意報", 3: "警報", 4: "危険警報", 5: "特別警報"}

_LEAVE = (
    "沿岸部や川沿いにいる人はただちに高台や避難ビルなど安全な場所へ避難してください。\n"
    "津波は繰り返し襲ってきます。警報が解除されるまで安全な場所から離れないでください。"
)
# By grade: the name, its code, the heights that go with it, and its paragraph of advice.
TSUNAMIS = {
    0: ("津波なし", "00", ("",), ""),
    1: (
        "津波注意報",
        "62",
        ("１ｍ",),
        "海の中や海岸付近は危険です。\n"
        "海の中にいる人はただちに海から上がって、海岸から離れてください。\n"
        "潮の流れが速い状態が続きますので、"
        "注意報が解除されるまで海に入ったり海岸に近づいたりしないようにしてください。",
    ),
    2: ("津波警報", "51", ("高い", "３ｍ"), f"津波による被害が発生します。\n{_LEAVE}"),
    3: (
        "大津波警報",
        "52",
        ("巨大", "５ｍ", "１０ｍ", "１０ｍ超"),
        f"大きな津波が襲い甚大な被害が発生します。\n{_LEAVE}",
    ),
}
_QUAKE_TITLES = {
    "VXSE51": "震度速報",
    "VXSE52": "震源に関する情報",
    "VXSE53": "震源・震度に関する情報",
}
_ROOT = "http://xml.kishou.go.jp/jmaxml1/"


class Issue(NamedTuple):
    type: str
    office: str  # the code in the file's name
    sent_at: float
    raw: bytes


def weather(prefecture, type, at, levels, before, *, names_regions=True, **head):
    """`levels` and `before` give each town's level, or 0."""
    word, danger, names = WEATHER[type]
    items = "".join(
        tags(Item=_kind(names, levels[town], before[town]) + tags(Area=named(town.name, town.code)))
        for town in prefecture.towns
    )
    body = f'<Warning type="気象警報・注意報（市町村等）">{items}</Warning>'
    if head.get("action") == "取消":
        body, headline = "", "先ほどの発表を取り消します。"
    else:
        headline = _headline(names, danger, levels, names_regions)
    title = f"気象警報・注意報（Ｒ０６）（{word}）"
    raw = report(title, "meteorology1", body, at, headline, prefecture.office, **head)
    return Issue(type, prefecture.code, at, raw)


def tsunami(prefecture, at, quake_at, grades, before, heights, **head):
    """`grades`, `before` and `heights` are by coast."""
    items = "".join(
        _coast(coast, code, grades[coast], before[coast], heights[coast], quake_at)
        for coast, code in prefecture.coasts.items()
        if grades[coast] or before[coast]
    )
    standing = sorted(set(grades.values()) - {0}, reverse=True)
    paragraphs = [f"＜{TSUNAMIS[grade][0]}＞\n{TSUNAMIS[grade][3]}" for grade in standing]
    if standing and standing[0] > 1:
        paragraphs.insert(0, "ただちに避難してください。")
    none = "現在、大津波警報・津波警報・津波注意報を発表している沿岸はありません。"
    comment = _comment("WarningComment", "\n　\n".join(paragraphs) or none)
    body = tags(Tsunami=tags(Forecast=items)) + _source(prefecture, quake_at) + comment
    if head.get("action") == "取消":
        body = tags(Text="先ほどの、津波警報・注意報・予報を取り消します。")
    raw = report("津波警報・注意報・予報a", "seismology1", body, at, event_at=quake_at, **head)
    return Issue("VTSE41", "010000", at, raw)


def earthquake(
    prefecture, type, at, quake_at, felt, verdict="今後の情報に注意してください。", **head
):
    """`felt` gives each town's intensity, as an index into INTENSITIES. Below 0 it is left out."""
    regions, least = "", INTENSITIES.index("3") if type == "VXSE51" else 0
    for code, name in prefecture.quake_regions.items():
        own = {t: value for t, value in felt.items() if t.quake_region == code and value >= least}
        towns = "".join(tags(City=_felt(town.name, town.code, own[town])) for town in own)
        if own:
            region = _felt(name, code, max(own.values()))
            regions += tags(Area=region + (towns if type == "VXSE53" else ""))
    strongest = max(0, *felt.values())
    around = tags(Pref=_felt(prefecture.name, prefecture.code[:2], strongest) + regions)
    body = "" if type == "VXSE51" else _source(prefecture, quake_at)
    if type != "VXSE52":
        body += tags(Intensity=tags(Observation=tags(MaxInt=INTENSITIES[strongest]) + around))
    body += _comment("ForecastComment", verdict)
    title = _QUAKE_TITLES[type]
    if head.get("action") == "取消":
        body = tags(Text=f"先ほどの、{title}を取り消します。")
    target_at = quake_at if type == "VXSE51" else None
    raw = report(title, "seismology1", body, at, event_at=quake_at, target_at=target_at, **head)
    return Issue(type, "010000", at, raw)


def _kind(names, level, before):
    if not level and not before:
        return tags(Kind=tags(Status="発表警報・注意報はなし"))
    status = "解除" if not level else "継続" if level == before else "発表"
    if 0 < level < before:
        status = f"{_GRADES[before]}から{_GRADES[level]}"
    last = tags(LastKind=named(*names[before])) if before and level not in (0, before) else ""
    return tags(Kind=named(*names[level or before]) + tags(Status=status) + last)


def _headline(names, danger, levels, names_regions):
    worst = {}
    for town, level in levels.items():
        worst[town.regions[1]] = max(level, worst.get(town.regions[1], 0))
    sentences = []
    for level in sorted(set(worst.values()) - {0}, reverse=True):
        regions = "、".join(region for region in worst if worst[region] == level)
        advice = f"{danger}に{_CARE[level]}ください。"
        if not names_regions:
            return f"{regions}に{names[level][0]}を発表しています。{advice}"
        sentences.append(f"{regions}では、{advice}")
    return "".join(sentences) or "注意報を解除します。"


def _coast(name, code, grade, before, height, quake_at):
    lifted = ("津波注意報解除", "60") if before == 1 else ("警報解除", "50")
    kind = TSUNAMIS[grade][:2] if grade else lifted
    if grade == 3 > before:
        kind = "大津波警報：発表", "53"
    category = tags(Kind=named(*kind), LastKind=named(*TSUNAMIS[before][:2]))
    item = tags(Area=named(name, code), Category=category)
    if grade:
        metres = int(height.split("ｍ")[0]) if "ｍ" in height else "NaN"
        unknown = "" if "ｍ" in height else ' condition="不明"'
        item += tags(
            FirstHeight=tags(ArrivalTime=minute(quake_at + 1800)),
            MaxHeight=f'<jmx_eb:TsunamiHeight type="津波の高さ" unit="m"{unknown}'
            f' description="{height}">{metres}</jmx_eb:TsunamiHeight>',
        )
    return tags(Item=item)


def _source(prefecture, quake_at):
    name, code = prefecture.epicentre
    area = (
        f'<Name>{name}</Name><Code type="震央地名">{code}</Code><jmx_eb:Coordinate'
        ' description="北緯３８．０度　東経１４２．９度　深さ　１０ｋｍ">+38.0+142.9-10000/'
        "</jmx_eb:Coordinate>"
    )
    times = tags(OriginTime=minute(quake_at), ArrivalTime=minute(quake_at))
    magnitude = '<jmx_eb:Magnitude type="Mj" description="Ｍ６．８">6.8</jmx_eb:Magnitude>'
    return tags(Earthquake=times + tags(Hypocenter=tags(Area=area)) + magnitude)


def report(title, namespace, body, at, headline="", office="気象庁本庁", **head):
    issued_at, event_at = head.get("issued_at") or at, head.get("event_at")
    event = f"{datetime.fromtimestamp(event_at, JST):%Y%m%d%H%M%S}" if event_at else ""
    control = tags(
        Title=title,
        DateTime=f"{datetime.fromtimestamp(at, UTC):%Y-%m-%dT%H:%M:%SZ}",
        Status=head.get("status", "通常"),
        EditorialOffice=office,
        PublishingOffice=office.removesuffix("本庁"),
    )
    heading = tags(
        Title=head.get("heading", title),
        ReportDateTime=minute(issued_at),
        TargetDateTime=minute(head.get("target_at") or issued_at),
        **({"ValidDateTime": minute(head["valid_until"])} if "valid_until" in head else {}),
        EventID=head.get("event", event),
        InfoType=head.get("action", "発表"),
        Serial="",
        Headline=tags(Text=headline) + head.get("information", ""),
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<Report xmlns="{_ROOT}">'
        f"<Control>{control}</Control>\n"
        f'<Head xmlns="{_ROOT}informationBasis1/">{heading}</Head>\n'
        f'<Body xmlns="{_ROOT}body/{namespace}/" xmlns:jmx_eb="{_ROOT}elementBasis1/">'
        f"{body}</Body></Report>\n"
    ).encode()


def _comment(tag, text):
    return tags(Comments=f'<{tag} codeType="固定付加文">{tags(Text=text)}</{tag}>')


def _felt(name, code, intensity):
    return named(name, code) + tags(MaxInt=INTENSITIES[intensity])


def named(name, code):
    return tags(Name=name, Code=code)


def minute(at):
    return datetime.fromtimestamp(at // 60 * 60, JST).isoformat()


def tags(**contents):
    return "".join(f"<{name}>{content}</{name}>" for name, content in contents.items())
