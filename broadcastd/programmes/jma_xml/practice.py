"""Made-up telegrams for a station's own areas, marked as drills, for trying it with no network."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from html import escape

from broadcastd.programmes.jma_xml.areas import (
    AreaType,
    Place,
    brought_by,
    forecast_regions,
    resolve,
    spoken_for,
    temperature_points,
)
from broadcastd.programmes.jma_xml.envelope import NAMESPACE
from broadcastd.programmes.jma_xml.nodes import JST

AREAS = ("八丈町", "伊豆諸島", "関東海域北部")

# For each day: the weather, the same in short, the wind and the waves.
_WEATHER = (
    ("くもり 夕方 から 雨", "くもり後雨", "南の風 後 やや強く", "2メートル 後 3メートル"),
    ("雨 昼前 から くもり", "雨後くもり", "西の風 強く", "3メートル うねり を伴う"),
)
_MARINE = (
    ("南 20ノット(10メートル)", "曇 後 雨", "5海里(10キロ)", "2.5メートル"),
    ("西 30ノット(15メートル)", "雨 後 曇", "3海里(6キロ)", "3メートル"),
)
_WEEK = ("雨後くもり", "くもり", "晴れ", "晴れ時々くもり", "くもり", "くもり一時雨", "くもり")
# For each day: where the typhoon is, its pressure and its wind.
_TRACK = (("フィリピンの東", 996, 20), ("沖縄の南", 990, 23), ("日本の南", 994, 20))
_OVERVIEW = (
    "これは練習用の文です。前線が東シナ海から本州の南へのびています。\n\n"
    "今日は、前線や湿った空気の影響で曇り、夕方からは雨となるでしょう。\n\n"
    "明日は、はじめ雨ですが、高気圧に覆われて次第に晴れる見込みです。"
)


def practice_telegrams(
    now: datetime, areas: Sequence[str] = (), status: str = "訓練"
) -> dict[str, bytes]:
    """By type: the forecasts for land and sea, a typhoon, a heavy rain warning and a tsunami."""
    now = now.astimezone(JST).replace(microsecond=0)
    places = resolve(areas or AREAS)
    around = [each for area in places for each in spoken_for(area)]
    regions = list(dict.fromkeys(each for area in places for each in forecast_regions(area)))
    towns = [place for place in around if place.type is AreaType.TOWN]
    seas = [place for place in around if place.type is AreaType.SEA]
    brought = dict.fromkeys((*places, *(each for area in places for each in brought_by(area))))
    coasts = [place for place in brought if place.type is AreaType.COAST]
    bodies = {
        ("VPFD51", "府県天気予報（Ｒ１）"): regions and _forecast(regions, now),
        ("VPFG50", "府県天気概況"): regions and _overview(regions[0]),
        ("VPFW50", "府県週間天気予報"): regions and _week(regions, now),
        ("VPTW60", "台風解析・予報情報（５日予報）（Ｈ３０）"): _typhoon(now),
        ("VPWW55", "気象警報・注意報（Ｒ０６）（大雨）"): towns and _warning(towns),
        ("VPCY51", "地方海上予報（Ｈ２８）"): seas and _marine(seas, now),
        ("VTSE41", "津波警報・注意報・予報a"): coasts and _tsunami(coasts),
    }
    return {
        code: _report(title, body, now, status, seismic=code == "VTSE41")
        for (code, title), body in bodies.items()
        if isinstance(body, str)
    }


def _report(title: str, body: str, now: datetime, status: str, seismic: bool) -> bytes:
    issued_at = now.replace(second=0).isoformat()
    control = _tags(
        Title=title,
        DateTime=f"{now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        Status=status,
        EditorialOffice="気象庁本庁",
        PublishingOffice="気象庁",
    )
    head = _tags(
        Title=title,
        ReportDateTime=issued_at,
        TargetDateTime=issued_at,
        EventID=f"{now:%Y%m%d}000000" if seismic else "",
        InfoType="発表",
        Serial="",
        InfoKind=title,
        InfoKindVersion="1.0_0",
        Headline=_tags(Text=""),
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<Report xmlns="{NAMESPACE}">'
        f"<Control>{control}</Control>\n"
        f'<Head xmlns="{NAMESPACE}informationBasis1/">{head}</Head>\n'
        f'<Body xmlns="{NAMESPACE}body/{"seismology1" if seismic else "meteorology1"}/"'
        f' xmlns:eb="{NAMESPACE}elementBasis1/">{body}</Body></Report>\n'
    ).encode()


def _forecast(regions: Sequence[Place], now: datetime) -> str:
    midnight = now.replace(hour=0, minute=0, second=0)

    def series(step_hours: int, properties: str, *, at_points: bool = False) -> str:
        starts = [midnight + timedelta(hours=hours) for hours in range(0, 48, step_hours)]
        periods = "".join(
            f'<TimeDefine timeId="{n}">{_period(start, step_hours)}</TimeDefine>'
            for n, start in enumerate(starts, start=1)
        )
        points = (
            _tags(Station=_tags(Name=temperature_points(each, ())[0], Code="00000"))
            for each in regions
        )
        wheres = points if at_points else map(_area, regions)
        items = "".join(_tags(Item=_tags(Kind=properties) + where) for where in wheres)
        kind = "地点予報" if at_points else "区域予報"
        info = _tags(TimeSeriesInfo=_tags(TimeDefines=periods) + items)
        return f'<MeteorologicalInfos type="{kind}">{info}</MeteorologicalInfos>\n'

    def detailed(part: str, column: int) -> str:
        days = (_tags(Sentence=day[column]) for day in _WEATHER)
        return _tags(DetailForecast=_numbered(f"{part}ForecastPart", days))

    def values(element: str, kind: str, texts: Iterable[object]) -> str:
        return _tags(**{f"{element}Part": _numbered(f"eb:{element}", texts, f' type="{kind}"')})

    summaries = values("Weather", "天気", (day[1] for day in _WEATHER))
    daily = (
        _property("天気", detailed("Weather", 0) + summaries)
        + _property("風", detailed("Wind", 2))
        + _property("波", detailed("WaveHeight", 3))
    )
    chances = values("ProbabilityOfPrecipitation", "降水確率", (10, 20, 40, 70, 80, 50, 20, 10))
    highs = _property("最高気温", values("Temperature", "最高気温", (21, 19)))
    hourly = _property(
        "３時間内卓越天気", values("Weather", "天気", ["くもり"] * 6 + ["雨"] * 5 + ["くもり"] * 5)
    ) + _property("３時間内代表風", values("WindDirection", "風向", ["南"] * 8 + ["西"] * 8))
    degrees = (16, 16, 17, 19, 21, 20, 18, 17, 16, 15, 15, 17, 19, 18, 16, 15)
    return (
        series(24, daily)
        + series(6, _property("降水確率", chances))
        + series(24, highs, at_points=True)
        + series(3, hourly)
        + series(
            3, _property("３時間毎気温", values("Temperature", "気温", degrees)), at_points=True
        )
    )


def _week(regions: Sequence[Place], now: datetime) -> str:
    midnight = now.replace(hour=0, minute=0, second=0)
    periods = "".join(
        f'<TimeDefine timeId="{n}">{_period(midnight + timedelta(days=n), 24)}</TimeDefine>'
        for n in range(1, 8)
    )

    def daily(name: str, element: str, values: Iterable[object]) -> str:
        numbered = _numbered(f"eb:{element}", values, f' type="{name}"')
        return _property(name, _tags(**{f"{element}Part": numbered}))

    def series(kind: str, properties: str, wheres: Iterable[str]) -> str:
        items = "".join(_tags(Item=_tags(Kind=properties) + where) for where in wheres)
        info = _tags(TimeSeriesInfo=_tags(TimeDefines=periods) + items)
        return f'<MeteorologicalInfos type="{kind}">{info}</MeteorologicalInfos>\n'

    skies = daily("天気", "Weather", _WEEK)
    chances = daily("降水確率", "ProbabilityOfPrecipitation", (80, 30, 10, 20, 40, 60, 30))
    lows = daily("最低気温", "Temperature", (15, 14, 12, 13, 15, 16, 14))
    highs = daily("最高気温", "Temperature", (19, 20, 22, 22, 21, 18, 20))
    names = (temperature_points(each, ())[0] for each in regions)
    points = (_tags(Station=_tags(Name=name, Code="00000")) for name in names)
    by_region = series("区域予報", skies + chances, map(_area, regions))
    return by_region + series("地点予報", lows + highs, points)


def _typhoon(now: datetime) -> str:
    infos = ""
    for days, (location, pressure, wind) in enumerate(_TRACK):
        at = now.replace(minute=0, second=0) + timedelta(days=days)
        axis = _value("Direction", "", "方向") + _value("Radius", days * 100, "半径", "km")
        circle = _tags(**{"eb:Axes": _tags(**{"eb:Axis": axis})})
        centre = (
            (_tags(ProbabilityCircle=circle) if days else "")
            + _tags(Location=location)
            + _value("Direction", "北", "移動方向")
            + _value("Speed", 20, "移動速度", "km/h")
            + _value("Pressure", pressure, "中心気圧", "hPa")
        )
        speed = _value("WindSpeed", wind, "最大風速", "m/s")
        properties = (
            ("" if days else _property("呼称", _tags(TyphoonNamePart=_tags(Number=f"{now:%y}01"))))
            + _property("階級", _tags(ClassPart=_value("TyphoonClass", "台風(TS)", "熱帯擾乱種類")))
            + _property("中心", _tags(CenterPart=centre))
            + _property("風", _tags(WindPart=speed))
        )
        time = f'<DateTime type="{"予報" if days else "実況"}">{at.isoformat()}</DateTime>'
        infos += _tags(MeteorologicalInfo=time + _tags(Item=_tags(Kind=properties)))
    return f'<MeteorologicalInfos type="台風情報">{infos}</MeteorologicalInfos>'


def _overview(region: Place) -> str:
    target = _tags(TargetArea=_tags(Name=escape(region.name), Code=region.code))
    return target + _tags(Comment=f'<Text type="本文">{_OVERVIEW}</Text>')


def _warning(towns: Sequence[Place]) -> str:
    kind = _tags(Kind=_tags(Name="レベル３大雨警報", Code="03", Status="発表"))
    items = "".join(_tags(Item=kind + _area(town)) for town in dict.fromkeys(towns))
    return f'<Warning type="気象警報・注意報（市町村等）">{items}</Warning>'


def _marine(seas: Sequence[Place], now: datetime) -> str:
    parts = {"風": "Wind", "天気": "Weather", "視程": "Visibility", "波": "WaveHeight"}
    infos = ""
    for days, sentences in enumerate(_MARINE):
        kinds = "".join(
            _tags(
                Kind=_property(name, _tags(**{f"{part}Part": _tags(SubArea=_tags(Sentence=text))}))
            )
            for (name, part), text in zip(parts.items(), sentences, strict=True)
        )
        start = now.replace(hour=0, minute=0, second=0) + timedelta(days=days)
        items = "".join(_tags(Item=kinds + _area(sea)) for sea in dict.fromkeys(seas))
        infos += _tags(MeteorologicalInfo=_period(start, 24) + items)
    return f'<MeteorologicalInfos type="地方海域の予報">{infos}</MeteorologicalInfos>'


def _tsunami(coasts: Sequence[Place]) -> str:
    category = _tags(
        Category=_tags(
            Kind=_tags(Name="津波注意報", Code="62"), LastKind=_tags(Name="津波なし", Code="00")
        ),
        MaxHeight='<eb:TsunamiHeight type="津波の高さ" unit="m">1</eb:TsunamiHeight>',
    )
    items = "".join(_tags(Item=_area(coast) + category) for coast in coasts)
    return _tags(Tsunami=_tags(Forecast=items))


def _property(name: str, content: str) -> str:
    return _tags(Property=_tags(Type=name) + content)


def _value(element: str, value: object, kind: str, unit: str = "") -> str:
    attributes = f' type="{kind}"' + (f' unit="{unit}"' if unit else "")
    return f"<eb:{element}{attributes}>{value}</eb:{element}>"


def _period(start: datetime, hours: int) -> str:
    return _tags(DateTime=start.isoformat(), Duration=f"PT{hours}H")


def _area(place: Place) -> str:
    return _tags(Area=_tags(Name=escape(place.name), Code=place.code))


def _numbered(name: str, contents: Iterable[object], attributes: str = "") -> str:
    numbered = enumerate(contents, start=1)
    return "".join(f'<{name} refID="{n}"{attributes}>{each}</{name}>' for n, each in numbered)


def _tags(**contents: str) -> str:
    return "".join(f"<{name}>{content}</{name}>" for name, content in contents.items())
