"""Small records for the judge's own tests. Times are seconds after 15:00, on the coast of Iwate."""

from datetime import datetime

from tests.judge import judge
from tests.judge.case import JST
from tests.judge.record import Command, Download, Fault, Publication, Record, Sample, Trouble
from tests.judge.spans import touches
from tests.support.disaster import telegrams
from tests.support.disaster.places import IWATE, SETUPS

START = datetime(2031, 3, 10, 15, tzinfo=JST).timestamp()
SENTENCE_SECONDS = 2


class Story:
    """A station that polls without fail, and fetches each telegram the moment it is listed."""

    def __init__(self, seconds, station=SETUPS[0].station):
        self.record = Record(station, START - 7200, START + seconds, logs={"log": []})

    def rain(self, at, level, before=0, type="VPWW55", sent=None, **head):
        levels, earlier = (dict.fromkeys(IWATE.towns, each) for each in (level, before))
        sent_at = START + (at if sent is None else sent)
        return self._publish(at, telegrams.weather(IWATE, type, sent_at, levels, earlier, **head))

    def tsunami(self, at, grade):
        grades, calm, heights = (dict.fromkeys(IWATE.coasts, each) for each in (grade, 0, "３ｍ"))
        return self._publish(at, telegrams.tsunami(IWATE, START + at, START, grades, calm, heights))

    def quake(self, at, intensity, happened=-120):
        felt, times = dict.fromkeys(IWATE.towns, intensity), (START + at, START + happened)
        issue = telegrams.earthquake(IWATE, "VXSE53", *times, felt, telegrams.NO_TSUNAMI)
        return self._publish(at, issue)

    def fault(self, trouble, start, end, target=""):
        self.record.faults.append(Fault(trouble, START + start, START + end, target))
        return self

    def call(self, at, kind, *texts, chime=True, part="call"):
        """The first sentence is at `at`. One that ends in a dash is cut."""
        if chime:
            self._log(at - 1, event="break_in")
        for text in texts:
            facts = {"text": text.rstrip("-"), "cut": text.endswith("-")}
            if part:
                facts |= {"part": part, "id": kind, "kind": kind}
            self._log(at, event="sentence", end=_iso(at + SENTENCE_SECONDS), **facts)
            at += SENTENCE_SECONDS
        return self

    def details(self, at, kind, *texts):
        return self.call(at, kind, *texts, chime=False, part="details")

    def slot(self, at, *texts):
        return self.call(at, None, *texts, chime=False, part=None)

    def sample(self, at, is_healthy=True, **shown):
        self.record.samples.append(Sample(START + at, status(**shown), is_healthy))
        return self

    def command(self, at, name, id, before, after):
        request = {"command": name, "id": id}
        self.record.commands.append(Command(START + at, request, True, before, after))
        return self

    def broken(self):
        """The numbers of the rules that the judge finds broken."""
        record = self.record
        record.downloads = [
            Download(each.listed_at, each.name)
            for each in record.publications
            if not record.spans(Trouble.FILE_BROKEN, each.name)
        ]
        for feed in ("eqvol", "extra"):
            deaf = record.spans(Trouble.POWER_OFF) + record.spans(Trouble.FEED_DOWN, feed)
            polls = range(int(record.start), int(record.end), 60)
            record.downloads += [Download(at, feed) for at in polls if not touches(deaf, at, at)]
        return {finding.rule for finding in judge(record).findings}

    def _publish(self, at, issue):
        name = f"{at}_0_{issue.type}_{issue.office}.xml"
        feed = "extra" if issue.type.startswith("VPWW") else "eqvol"
        self.record.publications.append(Publication(name, feed, issue.raw, START + at))
        return self

    def _log(self, at, **facts):
        self.record.logs["log"].append({"at": _iso(at)} | facts)


def status(alerts=None, break_in=None, alarms=(), behind=(), waiting=()):
    """`alerts` says of each kind whether it is dismissed."""
    return {
        "alerts": [
            {"id": kind, "kind": kind, "area": "宮古市", "dismissed": is_dismissed}
            for kind, is_dismissed in (alerts or {}).items()
        ],
        "break_in": break_in and {"id": break_in, "kind": break_in},
        "alarms": [{"code": code} for code in alarms],
        "sources": [{"name": name, "current": name not in behind} for name in ("eqvol", "extra")],
        "waiting": [{"id": kind, "kind": kind} for kind in waiting],
    }


def _iso(at):
    return datetime.fromtimestamp(START + at, JST).isoformat()
