"""A day from a seed: what is issued, how it is delivered, what fails, and what operators do."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from random import Random

from broadcastd.programmes.jma_xml.practice import practice_telegrams
from tests.judge.case import JST
from tests.judge.record import Fault, Publication, Record, Trouble
from tests.judge.spans import touches
from tests.judge.telegrams import EARTHQUAKE, TSUNAMI, WEATHER
from tests.support.disaster import hazards, notices, other_hazards, telegrams
from tests.support.disaster.places import AICHI, IWATE, Setup, any_setup

MINUTE, HOUR, DAY = 60, 3600, 86400
FIRST_DAY = int(datetime(2031, 3, 10, tzinfo=JST).timestamp())
LEAPS = {"none": 8, "quiet": 2, "hours": 3, "days": 2, "week": 2}  # each with its weight
_FEEDS = {"VX": "eqvol", "VT": "eqvol", "VPW": "extra", "VPF": "regular"}
_FEEDS = {"VXKO": "extra", "VPB": "extra", "VPH": "extra", "VF": "eqvol", "VY": "eqvol"} | _FEEDS


@dataclass
class Day:
    seed: int
    setup: Setup
    record: Record  # with the publications and faults; running the day adds the rest
    slots: list = field(default_factory=list)  # each a time, a programme and a length
    operator: list = field(default_factory=list)  # each a time, and what is done then
    sendings: list = field(default_factory=list)  # of the town hall
    busy: list = field(default_factory=list)  # the spans in which the status is often looked at


def publish(issue, listed_at, copy=0):
    stamp = f"{datetime.fromtimestamp(listed_at, UTC):%Y%m%d%H%M%S}"
    feed = next(feed for start, feed in _FEEDS.items() if issue.type.startswith(start))
    return Publication(
        f"{stamp}_{copy}_{issue.type}_{issue.office}.xml", feed, issue.raw, listed_at
    )


def generate(seed, minutes=(25, 50), leaps=LEAPS, on_the_hour=False):
    random = Random(seed)
    setup = any_setup(random)
    start = FIRST_DAY + random.randrange(DAY)
    if on_the_hour:  # the long feeds are then fresh, so the station is soon sure to be current
        start = start // HOUR * HOUR + MINUTE
    end = start + random.randint(*minutes) * MINUTE
    day = Day(seed, setup, Record(setup.station, start, end), busy=[(start, end)])
    day.record.clock_error = -HOUR if random.random() < 0.08 else 0
    leap = random.choices(list(leaps), leaps.values())[0]
    issues = _disasters(random, setup.prefecture, start, end, is_lifted=leap in ("none", "quiet"))
    _troubles(random, day, start, end)
    if leap != "none":
        issues += _leap(random, day, leap, issues)
    _deliver(random, day, issues)
    _slots(random, day)
    for first, last in day.busy:
        for _ in range(random.choice((0, 0, 1, 3))):
            deed = random.choice(("dismiss", "dismiss", "double click", "announce"))
            day.operator.append((at := random.uniform(first, last), deed))
            if deed != "announce" and random.random() < 0.6:
                day.operator.append((at + random.uniform(20, 400), "undismiss"))
    _other_hazards(Random(f"other hazards {seed}"), day, issues)
    _notices(Random(f"notices {seed}"), day)
    return day


def _notices(random, day):
    day.sendings = list(notices.sendings(random, day))
    if any(each.line >= 10 for each in day.sendings):
        first, last = day.busy[0]
        for at in range(first + 6 * MINUTE, last - 3 * MINUTE, 4 * MINUTE):
            if _is_free(day, at):
                day.slots.append((at, "notices", 60))


def _is_free(day, at):
    """A slot comes every day, so two must not share a time of day."""
    return all(200 < (at - other) % DAY < DAY - 200 for other, _, _ in day.slots)


def _other_hazards(random, day, issues):
    prefecture, (start, end) = day.setup.prefecture, day.busy[0]
    more = list(other_hazards.unfold(random, prefecture, day.setup.station.towns, start, end))
    warning = next((each for each in issues if each.type == "VTSE41"), None)
    if warning and random.random() < 0.6:
        event = re.search(rb"<EventID>(\d+)", warning.raw)[1].decode()
        event_at = datetime.strptime(f"{event}+0900", "%Y%m%d%H%M%S%z").timestamp()
        for seconds, metres in ((120, 0.2), (400, 1.4)):
            more.append(
                other_hazards.observed(prefecture, warning.sent_at + seconds, event_at, metres)
            )
    _deliver(random, day, more, first_copy=1000)


def _disasters(random, prefecture, start, end, *, is_lifted):
    # Some began before the station did.
    def some_time():
        return random.randint(start - 5 * MINUTE, (start + end) // 2)

    issues, last_at = [], end - 10 * MINUTE
    for type in random.sample(sorted(telegrams.WEATHER), random.choice((0, 1, 1, 2, 3))):
        lifted = is_lifted and random.random() < 0.8
        issues += hazards.storm(random, prefecture, type, some_time(), last_at, is_lifted=lifted)
    neighbour = AICHI if prefecture is IWATE else IWATE
    issues += hazards.storm(random, neighbour, "VPWW55", last_at - 300, last_at, is_lifted=False)
    quake_at = some_time()
    if random.random() < 0.5:
        strength = random.randint(3, 8)
        issues += hazards.earthquake(
            random, prefecture, quake_at, strength, telegrams.TSUNAMI_WARNED
        )
        until = min(last_at, quake_at + random.randint(6, 18) * MINUTE)
        lifted = is_lifted or random.random() < 0.4
        issues += hazards.tsunami(random, prefecture, quake_at, until, is_lifted=lifted)
        if random.random() < 0.4:
            foreshock_at = quake_at - random.randint(70, 200)
            issues += hazards.earthquake(random, prefecture, foreshock_at, random.randint(2, 5))
    elif random.random() < 0.6:
        issues += hazards.earthquake(random, prefecture, quake_at, random.randint(2, 8))
    if random.random() < 0.3:
        issues += hazards.swarm(random, prefecture, quake_at + random.randint(100, 400))
    if random.random() < 0.1:
        issues += hazards.tsunami_drill(prefecture, some_time())
    return issues


def _troubles(random, day, start, end):
    faults = day.record.faults

    def add(trouble, lengths, target=""):
        at = random.uniform(start + MINUTE, end - 5 * MINUTE)
        until = min(at + random.choice(lengths), end - MINUTE)
        if not touches(day.record.spans(trouble, target), at - 10, until + 10):
            faults.append(Fault(trouble, at, until, target))

    for _ in range(random.choice((0, 0, 1, 1, 3))):
        add(Trouble.POWER_OFF, (1, 3, 20, 100, 400, 800))
    if random.random() < 0.4:
        add(Trouble.FEED_DOWN, (50, 300, 500, 900), random.choice(("eqvol", "extra")))
        if random.random() < 0.4 and faults:
            faults += [replace(faults[-1], trouble=Trouble.FEED_DOWN, target="regular")]
    if random.random() < 0.15:
        add(Trouble.WORKER_FROZEN, (200, 900))
    if random.random() < 0.12:
        add(Trouble.EXCEPTION, (400, 1200), random.choice((EARTHQUAKE, TSUNAMI, WEATHER)))


def _leap(random, day, leap, issues):
    """Hours or days pass, and the station then has some more minutes. The result is issued."""
    record, prefecture = day.record, day.setup.prefecture
    seconds = {
        "quiet": random.randint(40, 120) * MINUTE,
        "hours": random.randint(20, 300) * MINUTE,
        "days": random.randint(25, 100) * HOUR,
        "week": random.randint(175, 220) * HOUR,
    }[leap]
    left_at, back_at = record.end, record.end + seconds
    record.end = back_at + random.randint(8, 20) * MINUTE
    day.busy.append((back_at, record.end))
    if leap != "quiet":
        record.faults.append(Fault(Trouble.POWER_OFF, left_at, back_at))
    # A storm that has not blown yet begins while nobody listens, or just afterwards.
    used = {issue.type for issue in issues if issue.office == prefecture.code}
    at = (
        back_at + 60
        if leap == "quiet"
        else random.randint(max(left_at, back_at - 3 * DAY), back_at)
    )
    more = []
    for type in sorted(set(telegrams.WEATHER) - used)[:1]:
        more += hazards.storm(random, prefecture, type, at, at + 600, is_lifted=False)
    is_calm = not any(issue.type == "VTSE41" for issue in issues)
    if is_calm and random.random() < 0.3:
        more += hazards.tsunami(random, prefecture, at, at + 400, is_lifted=False)
    return more


def _deliver(random, day, issues, first_copy=0):
    record, mishaps = day.record, random.choice((0, 0.1, 0.3))
    for number, issue in enumerate(issues, first_copy):
        listed_at = issue.sent_at + random.randint(2, 40)
        mishap = random.choice(("late", "twice", "broken", "broken", "lost"))
        if random.random() >= mishaps:
            mishap = None
        if mishap == "late":
            listed_at += random.randint(60, 900)
        if mishap != "lost":
            record.publications.append(publication := publish(issue, listed_at, 2 * number))
        if mishap == "twice":
            again_at = listed_at + random.randint(1, 900)
            record.publications.append(publish(issue, again_at, 2 * number + 1))
        if mishap == "broken":
            until = listed_at + random.choice((70, 200, 900, 1500, 30 * DAY))
            record.faults.append(Fault(Trouble.FILE_BROKEN, listed_at, until, publication.name))


def _slots(random, day):
    record = day.record
    for first, last in day.busy:
        for at in range(first + 3 * MINUTE, last - 3 * MINUTE, 5 * MINUTE):
            if _is_free(day, at) and random.random() < 0.2:
                programme = random.choice(("forecast", "warnings", "warnings"))
                day.slots.append((at, programme, random.choice((60, 90, 150))))
    if any(programme == "forecast" for _, programme, _ in day.slots):
        at = record.start - 2 * HOUR
        made = practice_telegrams(datetime.fromtimestamp(at, JST), day.setup.areas, status="通常")
        issue = telegrams.Issue("VPFD51", day.setup.prefecture.code, at, made["VPFD51"])
        record.publications.append(publish(issue, at))
