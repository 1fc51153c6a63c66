"""The status, as the socket, the console, the terminal and the metrics all see it."""

from broadcastd.daemon.control.protocol import Json
from broadcastd.daemon.records.recorder import SILENT_DBFS
from broadcastd.daemon.station import Station
from broadcastd.playout.events import Planned


def status_of(station: Station) -> Json:
    context, air = station.context, station.deck.air
    edition, upcoming = station.continuity.edition, station.timetable.upcoming
    heard = air.heard if air else None
    planned = heard.planned if heard else Planned()
    return {
        "state": state_of(station),
        "now": context.iso(context.clock.now()),
        "bulletin": edition and edition.bulletin,
        "freshness": edition.freshness.value if edition and edition.bulletin else None,
        "practice": context.practice,
        "by_hand": station.desk.by_hand is not None,
        "programme": edition and edition.folder.name,
        "preparing": station.preparer.busy,
        "slot": air and air.slot.id,
        "sentence": heard and heard.sentence,
        "rate": heard and round(heard.rate, 3),
        "level_dbfs": round(heard.level_dbfs, 1) if heard else SILENT_DBFS,
        "ends_at": air and context.iso(air.slot.ends_at),
        "next_slot": upcoming and context.iso(upcoming.starts_at),
        "apology": bool(air and air.is_apology),
        "filling": bool(heard and heard.filling),
        "dropped": list(planned.dropped),
        "cut": list(planned.cut),
        "repeated": list(planned.repeated),
        "ends_early": planned.ends_early,
        "underruns": heard.underruns if heard else 0,
        "device": heard and heard.device,
        "voice": {"state": station.voice.state, "progress": station.voice.progress},
        "warnings": list(edition.warnings) if edition else [],
        "console": station.console_url,
        "alarms": [alarm.as_json() for alarm in context.alarms.active.values()],
    }


def state_of(station: Station) -> str:
    if air := station.deck.air:
        return "paused" if air.paused else "on_air"
    if station.continuity.edition:
        return "ready"
    return "preparing" if station.preparer.busy else "waiting"
