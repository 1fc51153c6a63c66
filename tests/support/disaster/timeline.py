"""A day that has been run, line by line, for a person who must see why the judge complains."""

from collections import defaultdict
from datetime import datetime

from tests.judge import telegrams
from tests.judge.case import clock
from tests.support.disaster.running import settings_of


def timeline(day, findings):
    record = day.record
    lines = [*_telegrams(record), *_log(record), *_alarms(record)]
    for fault in record.faults:
        lines.append((fault.start, f"FAULT {fault.member} {fault.trouble} {fault.target}"))
        lines.append((fault.end, f"MENDED {fault.member} {fault.trouble} {fault.target}"))
    if record.pair:
        lines += _pair(record.pair)
    lines += [(c.at, f"OPERATOR {c.request} accepted={c.is_accepted}") for c in record.commands]
    lines += [(each.at, f"!!! rule {each.rule}: {each.sentence}") for each in findings]
    ordered = sorted((line for line in lines if line[0] <= record.end), key=lambda line: line[0])
    head = f"{settings_of(day)}# From {clock(record.start)}, clock {record.clock_error:+} s"
    return "\n".join([head, *(f"{clock(at)} {text}" for at, text in ordered)])


def _pair(pair):
    yield from (
        (at, f"router {'ours' if is_ours else 'released'}") for at, is_ours in pair.switches
    )
    for tenure in pair.tenures:
        yield tenure.start, f"AIR TO {tenure.member} keeps_air={pair.keeps_air}"
        yield tenure.end, f"AIR FROM {tenure.member}"


def _telegrams(record):
    station = record.station
    names = {town.code: town.name for town in station.towns} | {c: c for c in station.coasts}
    names |= {town.quake_region: town.quake_region for town in station.towns}
    for publication in record.publications:
        words = publication.name
        if telegram := telegrams.read(publication):
            words += f" sent {clock(telegram.sent_at)} {_summary(telegram, names)}"
        yield publication.listed_at, f"listed {publication.name}"
        yield from (
            (d.at, f"FETCHED {d.member} {words}")
            for d in record.downloads
            if d.name == publication.name
        )


def _summary(telegram, names):
    places = defaultdict(list)
    for code, value in telegram.places.items():
        if code in names and value is not None:
            what = telegrams.INTENSITIES[value] if isinstance(value, int) else value
            places[what + telegram.heights.get(code, "")].append(names[code])
    marks = ("is_drill", "is_correction", "is_withdrawal", "says_no_tsunami")
    words = [telegram.event, *(mark for mark in marks if getattr(telegram, mark))]
    for what, where in places.items():
        words.append(f"{what}={','.join(where[:4])}" + (f"({len(where)})" if where[4:] else ""))
    return " ".join(filter(None, words))


def _log(record):
    for name, lines in record.logs.items():
        member = name.rpartition("/")[0]
        for line in lines:
            at = datetime.fromisoformat(line["at"]).timestamp() - record.clock_error
            if line["event"] == "sentence":
                cut = " [cut]" if line.get("cut") else ""
                yield at, f"{member}    {line.get('part', 'slot')}: {line['text']}{cut}"
            elif line["event"] == "break_in":
                yield at, f"{member}  chime {line.get('id', '')}"


def _alarms(record):
    last = []
    for sample in record.samples:
        codes = sorted(alarm["code"] for alarm in sample.status["alarms"])
        if codes != last:
            yield sample.at, f"alarms {codes}"
        last = codes
