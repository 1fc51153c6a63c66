"""A made-up bad morning for a station's own areas. Every telegram is a drill, and says so."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from html import escape

from broadcastd.programmes.jma_xml.areas import AreaType, Place, resolve, spoken_for
from broadcastd.programmes.jma_xml.envelope import NAMESPACE
from broadcastd.programmes.jma_xml.nodes import JST
from broadcastd.programmes.jma_xml.product import Areas

_START_HOUR = 9
_RAIN_ADVICE = "低い土地の浸水や河川の増水に警戒してください。"
# Minutes after the start, the name and its code, the status, and the headline.
_RAIN = (
    (0, "レベル３大雨警報", "03", "発表", _RAIN_ADVICE),
    (12, "レベル４大雨危険警報", "43", "発表", _RAIN_ADVICE.replace("警戒", "厳重に警戒")),
    (25, "レベル４大雨危険警報", "43", "解除", ""),
)
_QUAKE_MINUTE = 40
_TSUNAMI = (
    (43, "津波警報", "51", "3", "ただちに避難してください。"),
    (47, "津波注意報", "62", "1", "海の中や海岸付近は危険です。"),
    (55, "津波注意報解除", "60", "", ""),
)


def practice_day(day: datetime, names: Sequence[str]) -> Iterator[bytes]:
    """Heavy rain, then an earthquake, and on a coast a tsunami."""
    start = day.astimezone(JST).replace(hour=_START_HOUR, minute=0, second=0, microsecond=0)
    areas = Areas.bringing(resolve(names)).all
    around = dict.fromkeys((*areas, *(each for area in areas for each in spoken_for(area))))
    towns, regions, coasts = (
        [place for place in around if place.type is wanted]
        for wanted in (AreaType.TOWN, AreaType.QUAKE, AreaType.COAST)
    )
    quake_at = start + timedelta(minutes=_QUAKE_MINUTE - 2)
    if towns:
        yield from _rain(start, towns)
    if regions:
        felt = "".join(f"<Area>{_named(each)}<MaxInt>6-</MaxInt></Area>" for each in regions)
        body = (
            f"<Intensity><Observation><MaxInt>6-</MaxInt><Pref>{felt}</Pref></Observation>"
            f"</Intensity>{_comment('ForecastComment', '今後の情報に注意してください。')}"
        )
        yield _report("震度速報", start + timedelta(minutes=_QUAKE_MINUTE), body, quake_at)
    if coasts:
        yield from _tsunami(start, quake_at, coasts)


def _rain(start: datetime, towns: Sequence[Place]) -> Iterator[bytes]:
    for minutes, name, code, status, headline in _RAIN:
        kind = f"<Kind><Name>{name}</Name><Code>{code}</Code><Status>{status}</Status></Kind>"
        items = "".join(f"<Item>{kind}<Area>{_named(town)}</Area></Item>" for town in towns)
        body = f'<Warning type="気象警報・注意報（市町村等）">{items}</Warning>'
        at = start + timedelta(minutes=minutes)
        yield _report("気象警報・注意報（Ｒ０６）（大雨）", at, body, headline=headline)


def _tsunami(start: datetime, quake_at: datetime, coasts: Sequence[Place]) -> Iterator[bytes]:
    last = "<Name>津波なし</Name><Code>00</Code>"
    for minutes, name, code, metres, comment in _TSUNAMI:
        kind = f"<Name>{name}</Name><Code>{code}</Code>"
        values = f"<Category><Kind>{kind}</Kind><LastKind>{last}</LastKind></Category>"
        if metres:
            height = f'<eb:TsunamiHeight type="津波の高さ" unit="m">{metres}</eb:TsunamiHeight>'
            values += f"<MaxHeight>{height}</MaxHeight>"
        items = "".join(f"<Item><Area>{_named(each)}</Area>{values}</Item>" for each in coasts)
        body = f"<Tsunami><Forecast>{items}</Forecast></Tsunami>"
        if comment:
            body += _comment("WarningComment", f"＜{name}＞\n{comment}")
        yield _report("津波警報・注意報・予報a", start + timedelta(minutes=minutes), body, quake_at)
        last = kind


def _named(place: Place) -> str:
    return f"<Name>{escape(place.name)}</Name><Code>{place.code}</Code>"


def _comment(tag: str, text: str) -> str:
    return f'<Comments><{tag} codeType="固定付加文"><Text>{text}</Text></{tag}></Comments>'


def _report(
    title: str, at: datetime, body: str, quake_at: datetime | None = None, headline: str = ""
) -> bytes:
    event = f"{quake_at:%Y%m%d%H%M%S}" if quake_at else ""
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="{NAMESPACE}">
<Control><Title>{title}</Title><DateTime>{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}</DateTime>
<Status>訓練</Status><EditorialOffice>気象庁本庁</EditorialOffice>
<PublishingOffice>気象庁</PublishingOffice></Control>
<Head xmlns="{NAMESPACE}informationBasis1/"><Title>{title}</Title>
<ReportDateTime>{at.isoformat()}</ReportDateTime>
<TargetDateTime>{(quake_at or at).isoformat()}</TargetDateTime>
<EventID>{event}</EventID><InfoType>発表</InfoType><Headline><Text>{headline}</Text></Headline></Head>
<Body xmlns="{NAMESPACE}body/{"seismology1" if quake_at else "meteorology1"}/"
 xmlns:eb="{NAMESPACE}elementBasis1/">{body}</Body></Report>
""".encode()
