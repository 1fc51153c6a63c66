"""Made-up snapshots of the warnings in force (VPWS50), in the agency's shape and at its size."""

from datetime import UTC, datetime
from functools import cache

from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.areas.tables import is_ward, table
from broadcastd.programmes.jma_xml.nodes import JST

USUAL_BYTES = 1_600_000
SENT_AFTER_SECONDS = 50  # the time as of which it speaks

_ROOT = "http://xml.kishou.go.jp/jmaxml1/"
_TITLE = "気象警報・注意報（Ｒ０６）（集約通報）"
_PROPERTY = (
    "<Property>\n<Type>波</Type>\n<WaveHeightPart>\n<Base>\n"
    '<jmx_eb:WaveHeight type="波高" unit="m">3</jmx_eb:WaveHeight>\n'
    "</Base>\n</WaveHeightPart>\n</Property>\n"
)


def snapshot(at, warnings=None, *, size=USUAL_BYTES, without=(), status="通常"):
    """As of `at`, in seconds since 1970. It lists every town but the codes in `without`.

    `warnings` has, by a town's code, a list of (name, when it was issued) or (name, when, status).
    The other towns have none, but for advisories in Hokkaido and Kyushu that make up `size`.
    """
    warnings, towns = warnings or {}, [town for town in _towns() if town.code not in without]
    far = [t for t in towns if t.code[:2] in ("01", "40", "43", "46") and t.code not in warnings]
    kinds = {code: "".join(_kind(*each) for each in own) for code, own in warnings.items()}
    none = f"<Kind>\n<Status>発表警報・注意報はなし</Status>\n{_issued(at - 86400)}</Kind>\n"
    missing = size - len(towns) * len(_item(towns[0], none).encode())
    if missing > 0:
        advisory = _kind("波浪注意報", at - 7200, count=missing // len(far) // len(_PROPERTY) + 1)
        kinds |= {town.code: advisory for town in far}
    items = "".join(_item(town, kinds.get(town.code) or none) for town in towns)
    wider = f"<Item>\n{_kind('レベル５大雨特別警報', at)}{_area('東京都', '130000')}</Item>\n"
    sent_at = datetime.fromtimestamp(at + SENT_AFTER_SECONDS, UTC)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="{_ROOT}">
<Control>
<Title>{_TITLE}</Title>
<DateTime>{sent_at:%Y-%m-%dT%H:%M:%SZ}</DateTime>
<Status>{status}</Status>
<EditorialOffice>気象庁本庁</EditorialOffice>
<PublishingOffice>気象庁</PublishingOffice>
</Control>
<Head xmlns="{_ROOT}informationBasis1/">
<Title>警戒・注意事項集約定時通報</Title>
<ReportDateTime>{_time(at)}</ReportDateTime>
<TargetDateTime>{_time(at)}</TargetDateTime>
<EventID/>
<InfoType>発表</InfoType>
<Serial/>
<InfoKind>気象警報・注意報</InfoKind>
<InfoKindVersion>1.5_0</InfoKindVersion>
<Headline>
<Text/>
</Headline>
</Head>
<Body xmlns="{_ROOT}body/meteorology1/" xmlns:jmx_eb="{_ROOT}elementBasis1/">
<Warning type="気象警報・注意報（府県予報区等）">
{wider}</Warning>
<Warning type="気象警報・注意報（市町村等）">
{items}</Warning>
</Body>
</Report>
""".encode()


@cache
def _towns():
    """A town that is warned in parts is listed only by its parts."""
    rows = [row for row in table().rows.values() if row.place.type is AreaType.TOWN]
    warned = [row for row in rows if not is_ward(row.place)]
    divided = {row.town for row in warned if row.town != row.place.code}
    return [row.place for row in warned if row.place.code not in divided]


def _kind(name, issued_at, status="継続", count=1):
    named = f"<Name>{name}</Name>\n<Code>03</Code>\n<Status>{status}</Status>\n"
    return f"<Kind>\n{named}{_issued(issued_at)}{_PROPERTY * count}</Kind>\n"


def _item(town, kinds):
    return f"<Item>\n{kinds}{_area(town.name, town.code)}</Item>\n"


def _area(name, code):
    return f"<Area>\n<Name>{name}</Name>\n<Code>{code}</Code>\n</Area>\n"


def _issued(at):
    return f'<DateTime type="発表時刻">{_time(at)}</DateTime>\n'


def _time(at):
    return datetime.fromtimestamp(at // 60 * 60, JST).isoformat()
