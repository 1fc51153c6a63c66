"""From a bulletin to all that is said about it, in order."""

from datetime import datetime, timedelta
from enum import StrEnum

from broadcastd.japanese.words import Phrase
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.script import rows
from broadcastd.programmes.weather_report.script.fishery import fishery_items
from broadcastd.programmes.weather_report.script.topics import Topic
from broadcastd.script.model import Item, Script, Sentence, split_at_stops
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.wording import Wording

FORECAST_SPAN = timedelta(hours=24)


def compose(bulletin: Bulletin, repertoire: Repertoire, now: datetime) -> Script:
    """`now` is the time of broadcast, in the station's time zone."""
    wording = repertoire.wording
    age = Freshness.DATED if bulletin.practice else freshness(bulletin.observed_at, now)
    date = spoken_date(bulletin.observed_at, wording, today=age is Freshness.TODAY)
    prefix = "practice_" if bulletin.practice else ""
    lapsed = ["lapsed"] if age is Freshness.LAPSED else []

    def announce(*keys: str) -> tuple[Sentence, ...]:
        said = (wording.say(f"announcement.{key}", date=date) for key in keys)
        return tuple(sentence for phrases in said for sentence in _sentences(phrases))

    def essential(*keys: str) -> Item:
        return Item(announce(*keys), essential=True)

    items = [essential(f"{prefix}opening", *lapsed)]

    def add_section(link: str, section: list[Item]) -> None:
        heads = range(len(items) + 1, len(items) + 1 + len(section))
        items.extend([Item(announce(link), heads=heads), *section])

    stations = enumerate(bulletin.stations)
    add_section("places", [rows.place(row, wording, first=at == 0) for at, row in stations])
    if bulletin.ships:
        add_section("ships", [rows.ship(row, wording) for row in bulletin.ships])
    else:
        items.append(Topic.SHIP.item(announce("no_ships")))
    said_before = sum(len(item.sentences) for item in items) + len(announce("fishery"))
    add_section("fishery", fishery_items(bulletin.items, repertoire, said_before))
    return Script(
        (*items, essential(*lapsed, f"{prefix}closing")),
        abridged_closing=essential("abridged", *lapsed, f"{prefix}closing"),
        repeat_notice=Sentence.announcing(wording.say("announcement.repeat")),
        issued_at=bulletin.observed_at,
        freshness=age,
        practice=bulletin.practice,
    )


def apology(repertoire: Repertoire) -> Script:
    """For a slot with no bulletin that is fit to air."""
    sentences = _sentences(repertoire.wording.say("announcement.apology"))
    return Script((Item(sentences, essential=True),))


def spoken_date(moment: datetime, wording: Wording, *, today: bool) -> str:
    key = "noon" if moment.hour == 12 else "morning" if moment.hour < 12 else "afternoon"
    time = wording.text(f"date.{key}", hour=moment.hour % 12)
    return wording.text(
        "date.today" if today else "date.other", month=moment.month, day=moment.day, time=time
    )


def _sentences(phrases: tuple[Phrase, ...]) -> tuple[Sentence, ...]:
    return tuple(map(Sentence.announcing, split_at_stops(phrases)))


class Freshness(StrEnum):
    """How a bulletin is introduced. A script is composed again when this changes."""

    TODAY = "today"
    DATED = "dated"  # from another day: never called 今日
    LAPSED = "lapsed"  # 24 hours old or more: its forecasts are over


def freshness(observed_at: datetime, now: datetime) -> Freshness:
    """`now` is in the station's time zone; 今日 must be true both there and in Japan."""
    if now - observed_at >= FORECAST_SPAN:
        return Freshness.LAPSED
    days = {observed_at.date(), now.date(), now.astimezone(observed_at.tzinfo).date()}
    return Freshness.TODAY if len(days) == 1 else Freshness.DATED
