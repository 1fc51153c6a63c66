"""Telegrams of any moment for a station's tests: made-up ones, and real ones with a new date."""

import re
from datetime import UTC, datetime, timedelta

from broadcastd.programmes.jma_xml.nodes import JST
from broadcastd.programmes.jma_xml.practice import practice_telegrams

AREAS = ("八丈町", "伊豆諸島", "関東海域北部")
JMA = 'jma = {feed = "telegrams", areas = ["八丈町", "伊豆諸島", "関東海域北部"]}\n'

_ROOT = "http://xml.kishou.go.jp/jmaxml1/"
_TIME = re.compile(rb"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:Z|\+09:00)")


def forecast(at, type="VPFD51", areas=AREAS):
    """`at` is seconds since 1970, here and below."""
    return practice_telegrams(datetime.fromtimestamp(at, JST), areas, status="通常")[type]


def rain(at, name="レベル３大雨警報", change="発表", **head):
    kind = f"<Kind><Name>{name}</Name><Code>03</Code><Status>{change}</Status></Kind>"
    town = "<Area><Name>八丈町</Name><Code>1340100</Code></Area>"
    body = f'<Warning type="気象警報・注意報（市町村等）"><Item>{kind}{town}</Item></Warning>'
    return _report("気象警報・注意報（Ｒ０６）（大雨）", "meteorology1", body, at, **head)


def tsunami(at, name="津波警報", previous="津波なし", metres=3, **head):
    kinds = f"<Kind><Name>{name}</Name></Kind><LastKind><Name>{previous}</Name></LastKind>"
    height = f'<eb:TsunamiHeight unit="m" description="{metres}ｍ">{metres}</eb:TsunamiHeight>'
    item = (
        f"<Area><Name>伊豆諸島</Name><Code>320</Code></Area><Category>{kinds}</Category>"
        + f"<MaxHeight>{height}</MaxHeight>" * ("解除" not in name)
    )
    body = f"<Tsunami><Forecast><Item>{item}</Item></Forecast></Tsunami>"
    return _report(
        "津波警報・注意報・予報a", "seismology1", body, at, event="20310310150000", **head
    )


def sent_at(raw):
    return datetime.fromisoformat(_TIME.search(raw)[0].decode()).timestamp()


def redated(raw, at):
    """With every time in it moved by as much, so that it was sent at `at`."""
    shift = timedelta(seconds=int(at - sent_at(raw)))

    def moved(found):
        time = datetime.fromisoformat(found[0].decode()) + shift
        return time.isoformat().replace("+00:00", "Z").encode()

    return _TIME.sub(moved, raw)


def _report(title, namespace, body, at, status="通常", action="発表", event=""):
    issued = datetime.fromtimestamp(at // 60 * 60, JST).isoformat()
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="{_ROOT}">
<Control><Title>{title}</Title>
<DateTime>{datetime.fromtimestamp(at, UTC):%Y-%m-%dT%H:%M:%SZ}</DateTime><Status>{status}</Status>
<EditorialOffice>気象庁本庁</EditorialOffice><PublishingOffice>気象庁</PublishingOffice></Control>
<Head xmlns="{_ROOT}informationBasis1/"><Title>{title}</Title>
<ReportDateTime>{issued}</ReportDateTime><TargetDateTime>{issued}</TargetDateTime>
<EventID>{event}</EventID><InfoType>{action}</InfoType></Head>
<Body xmlns="{_ROOT}body/{namespace}/" xmlns:eb="{_ROOT}elementBasis1/">{body}</Body>
</Report>""".encode()
