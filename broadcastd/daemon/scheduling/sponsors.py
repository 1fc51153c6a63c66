"""Which credits a slot has, and which of them may air now."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

from broadcastd.clock import Clock
from broadcastd.config.credits import BedSettings, CreditSettings
from broadcastd.config.settings import CurrentSettings, Settings, SlotSettings
from broadcastd.daemon.preparation.credit_sounds import CreditSounds, Sound
from broadcastd.daemon.preparation.edition import Edition, ProgrammeName
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Schedule, Slot
from broadcastd.daemon.state import OnAir
from broadcastd.errors import BroadcastError
from broadcastd.playout.events import Credit, CreditRole, Credits, Why
from broadcastd.playout.player.credits import GAP_SECONDS, Clip
from broadcastd.playout.programme import Programme
from broadcastd.playout.settings import PacingSettings

AHEAD_SECONDS = 24 * 3600  # so that a missing file is known a day before it is needed
REVIEW_SECONDS = 60


class Booking(NamedTuple):
    """The credits of a slot, as the settings give them."""

    intro: CreditSettings | None = None
    outro: CreditSettings | None = None
    bed: BedSettings | None = None

    @classmethod
    def of(cls, rule: SlotSettings) -> "Booking":
        return cls(rule.intro, rule.outro, rule.bed)

    def sounds(self) -> dict[CreditRole, Sound]:
        roles: dict[CreditRole, CreditSettings | BedSettings | None]
        roles = {"intro": self.intro, "outro": self.outro, "bed": self.bed}
        return {role: Sound.of(setting) for role, setting in roles.items() if setting}


class Bookings:
    """A slot's id is its date and time as the rule wrote them, even after it is moved.

    So its credits are looked up by that, and a stored or shared slot holds nothing of them.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        rules = defaultdict[Booking, list[SlotSettings]](list)
        for rule in settings.slots:
            if any(booking := Booking.of(rule)):
                rules[booking].append(rule)
        self.schedules = {booking: Schedule(each, settings.zone) for booking, each in rules.items()}

    def of(self, slot: Slot) -> Booking:
        for booking, schedule in self.schedules.items() if slot.scheduled else ():
            if any(
                each.id == slot.id for each in schedule.slots_on(date.fromisoformat(slot.id[:8]))
            ):
                return booking
        return Booking()


@dataclass(frozen=True)
class CreditPlan:
    credits: Credits = field(default_factory=Credits)  # for the player
    booked: dict[CreditRole, dict[str, str]] = field(
        default_factory=dict
    )  # each one's text or file
    withheld: dict[CreditRole, Why] = field(default_factory=dict)


class Sponsors:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        sounds: CreditSounds,
        spoken_fill: Callable[[ProgrammeName], Edition | None],
        is_emergency: Callable[[], bool],
    ) -> None:
        self._settings, self._clock, self._sounds = settings, clock, sounds
        self._spoken_fill, self._is_emergency = spoken_fill, is_emergency
        self._known = Bookings(settings())
        self._ordered_for: object = None
        self._wanted: list[Sound] = []

    def order(self, progress: OnAir | None, timetable: Timetable, in_use: set[Path]) -> None:
        """Have the sounds of the coming slots prepared."""
        bookings, now = self._bookings(), self._clock.now()
        on_air = progress.slot if progress else None
        if (
            facts := (bookings, on_air, timetable.upcoming, now // REVIEW_SECONDS)
        ) != self._ordered_for:
            self._ordered_for, coming = (
                facts,
                iter(timetable.to_come() if bookings.schedules else ()),
            )
            near = takewhile(lambda slot: slot.starts_at < now + AHEAD_SECONDS, coming)
            slots = chain([on_air] if on_air else [], islice(coming, 1), near)
            sounds = (sound for slot in slots for sound in bookings.of(slot).sounds().values())
            self._wanted = list(dict.fromkeys(sounds))
        self._sounds.want(self._wanted, in_use)

    def status(self, upcoming: Slot | None) -> Json:
        sounds = self._bookings().of(upcoming).sounds().values() if upcoming else ()
        return {"preparing": True} if any(map(self._sounds.is_coming, sounds)) else {}

    def seconds_left_in(self, rule: SlotSettings) -> float:
        """For its programme, as far as its intro and outro have been prepared."""
        credits = (Sound.of(each) for each in (rule.intro, rule.outro) if each)
        folders = filter(None, map(self._sounds.get, credits))
        pacing = self._settings().pacing
        return rule.duration - sum(_seconds_of(each, pacing) + GAP_SECONDS for each in folders)

    def booking(self, slot: Slot) -> Booking:
        return self._bookings().of(slot)

    def seconds_of(self, sound: Sound) -> float | None:
        """None unless it has been prepared."""
        folder = self._sounds.get(sound)
        return _seconds_of(folder, self._settings().pacing) if folder else None

    def plan(self, slot: Slot, edition: Edition) -> CreditPlan:
        booking = self._bookings().of(slot)
        if not (sounds := booking.sounds()):
            return CreditPlan()
        booked = {role: _described(sound) for role, sound in sounds.items()}
        if self._is_emergency():
            return CreditPlan(
                self._in_emergency(slot), booked, dict.fromkeys(booked, Why.EMERGENCY)
            )
        if edition.is_fallback:  # no sponsor pays for an apology
            return CreditPlan(Credits(), booked, dict.fromkeys(booked, Why.APOLOGY))
        folders = {role: self._sounds.get(sound) for role, sound in sounds.items()}
        ready = {role: Credit(folder, booked[role]) for role, folder in folders.items() if folder}
        credits = Credits(
            ready.get("intro"),
            ready.get("outro"),
            ready.get("bed"),
            booking.bed.level_db if booking.bed else 0.0,
            self._settings().audio.true_peak_dbtp,
        )
        return CreditPlan(credits, booked, dict.fromkeys(booked.keys() - ready, Why.UNAVAILABLE))

    def revised(self, plan: CreditPlan, slot: Slot, edition: Edition) -> CreditPlan:
        """For a slot on air. It keeps what it has and gains what was late, until an emergency."""
        if not plan.booked or plan.credits.is_emergency:
            return plan
        if self._is_emergency():
            withheld = dict.fromkeys(plan.booked, Why.EMERGENCY) | plan.withheld
            return CreditPlan(self._in_emergency(slot), plan.booked, withheld)
        if Why.UNAVAILABLE not in plan.withheld.values():
            return plan
        new, credits, withheld = self.plan(slot, edition), plan.credits, dict(plan.withheld)
        if not credits.bed and new.credits.bed and withheld.pop("bed", None):
            credits = replace(credits, bed=new.credits.bed)
        # Late in the slot, room for an outro could be made only by dropping the closing words.
        is_early = self._clock.now() < slot.starts_at + slot.duration / 2
        if is_early and not credits.outro and new.credits.outro and withheld.pop("outro", None):
            credits = replace(credits, outro=new.credits.outro)
        return CreditPlan(credits, plan.booked, withheld)

    def _in_emergency(self, slot: Slot) -> Credits:
        fill = self._spoken_fill(ProgrammeName(slot.programme))
        return Credits(is_emergency=True, spoken_fill=fill.folder if fill else None)

    def _bookings(self) -> Bookings:
        if self._known.settings is not self._settings():
            self._known = Bookings(self._settings())
        return self._known


@lru_cache(maxsize=256)
def _seconds_of(folder: Path, pacing: PacingSettings) -> float:
    try:
        return Clip(Programme.open(folder), pacing).seconds
    except BroadcastError:  # the player reports that
        return 0


def _described(sound: Sound) -> dict[str, str]:
    return {"text" if sound.kind == "text" else "file": sound.source}
