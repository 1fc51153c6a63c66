"""What a sender asks for, and the checks that make a notice of it."""

import re
from dataclasses import dataclass
from datetime import datetime

from broadcastd.errors import BroadcastError
from broadcastd.japanese.spelling import spell_out
from broadcastd.japanese.typed import has_words, without_links, without_signs
from broadcastd.messages import msg
from broadcastd.notices import meaning, times
from broadcastd.notices.model import Level, Notice, Origin, State
from broadcastd.notices.wording import sentences_in

LIFTING_SECONDS = 3 * 3600  # for so long a lifting is read in the programme, if it has no end
MAX_ISSUER = 40


@dataclass(frozen=True)
class Draft:
    """What is left out is taken from the notice that it replaces, or from the settings."""

    text: str
    level: Level | None = None
    start: str = ""
    end: str = ""
    every_minutes: float | None = None
    issuer: str | None = None
    drill: bool = False
    via: str = "ctl"
    key: str | None = None
    file: Origin | None = None


def notice_of(
    draft: Draft, id: str, now: datetime, usual_issuer: str, replaced: Notice | None = None
) -> Notice:
    """Raises BroadcastError with what the sender must change."""
    text = "\n".join(each.rstrip() for each in draft.text.strip().splitlines())
    _refuse_unspeakable(text)
    order = replaced if replaced and replaced.level else None
    lifts = bool(order) and (meaning.lifts_an_order if draft.level else meaning.lifts_all)(text)
    level = None if lifts else draft.level or (order.level if order else None)
    is_drill = draft.drill or bool(replaced and replaced.drill and (lifts or not draft.level))
    if replaced and is_drill != replaced.drill:
        raise BroadcastError(
            msg("A drill and a real notice cannot replace each other. Send it as a new notice.")
        )
    issuer = (draft.issuer or (replaced.issuer if replaced else usual_issuer)).strip()
    _refuse_issuer(issuer, level)
    if level:
        _refuse_contradiction(text, level)
    starts_at = times.start_of(draft.start, now)
    ends_at = times.end_of(draft.end, now, starts_at)
    _refuse_times(starts_at, ends_at, now.timestamp(), order)
    # A correction must be later than what it corrects, whatever the clock has done.
    sent_at = max(now.timestamp(), replaced.sent_at + 0.001 if replaced else 0)
    return Notice(
        id=id,
        first_id=replaced.first_id if replaced else id,
        text=text,
        issuer=issuer,
        level=level,
        drill=is_drill,
        lifts=lifts,
        sent_at=sent_at,
        starts_at=starts_at,
        ends_at=ends_at or (sent_at + LIFTING_SECONDS if lifts else None),
        every_minutes=draft.every_minutes or (replaced.every_minutes if replaced else None),
        replaces=replaced.id if replaced else None,
        via=draft.via,
        key=draft.key,
        file=draft.file,
    )


def left_out_of(text: str) -> list[str]:
    """What will not be spoken. Raises BroadcastError if that may be part of a number."""
    left_out: list[str] = []
    for sentence in sentences_in(text):
        plain, links = without_links(sentence)
        left_out += (*links, *without_signs(spell_out(plain)).left_out)
    return list(dict.fromkeys(left_out))


def _refuse_unspeakable(text: str) -> None:
    if re.search("[\ud800-\udfff]", text):
        raise BroadcastError(msg("It is not text in UTF-8. Check the terminal's encoding."))
    left_out_of(text)


def _refuse_issuer(issuer: str, level: int | None) -> None:
    if level and not issuer:
        raise BroadcastError(
            msg("An order must say who issued it. Give its issuer, or set notices.issuer.")
        )
    if issuer and not (has_words(issuer) and issuer.isprintable() and len(issuer) <= MAX_ISSUER):
        raise BroadcastError(
            msg("The issuer should be a name of at most {most} characters.", most=MAX_ISSUER)
        )
    if re.search("気象庁|気象台", issuer):
        raise BroadcastError(msg("A notice is never credited to the agency. Give its own issuer."))


def _refuse_contradiction(text: str, level: int) -> None:
    if meaning.lifts_an_order(text):
        raise BroadcastError(
            msg("It tells of a lifting, so it cannot be an order. Let it replace the order.")
        )
    if (stated := meaning.levels_in(text)) and level not in stated:
        raise BroadcastError(
            msg(
                "Its level is {level}, but its text is of level {stated}. Make them agree.",
                level=level,
                stated=max(stated),
            )
        )


def _refuse_times(
    starts_at: float | None, ends_at: float | None, now: float, order: Notice | None
) -> None:
    if ends_at is not None and ends_at <= now:
        raise BroadcastError(msg("Its end has passed. Give a later one, with its date."))
    if ends_at is not None and starts_at is not None and ends_at <= starts_at:
        raise BroadcastError(msg("It ends before it starts. Check both times."))
    if order and order.state(now) is State.STANDING and (starts_at or 0) > now + 60:
        raise BroadcastError(
            msg("The order would be off the air until this starts. Leave out the start.")
        )
