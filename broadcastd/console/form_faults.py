"""Which field of a form holds a refused value, and why, in the form's terms and not the file's."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from broadcastd.config.edits import Edit
from broadcastd.config.slots import LONGEST_SLOT
from broadcastd.daemon.protocol import Json
from broadcastd.japanese.corrections import MAX_CHARACTERS, is_correctable
from broadcastd.messages import msg


def form_fault(edit: Edit, entry: Json, index: int, error: ValidationError) -> Json:
    """`entry` is as the edit leaves it, at that index. Empty if the fault is elsewhere."""
    own = (edit.name,) if edit.name == "break_in" else (edit.name, index)
    for fault in error.errors():
        if fault["loc"][: len(own)] == own:
            key = next(iter(fault["loc"][len(own) :]), None)
            found = _of_reading(entry) if edit.name == "readings" else _of_key(key, entry)
            if found:
                return {"field": found[0], "cause": found[1]}
    return {}


def _of_key(key: str | int | None, entry: Mapping[str, Any]) -> tuple[str, str] | None:
    if key is None:  # each value is right by itself
        if entry.get("hours") and not str(entry.get("start")).startswith("*"):
            return "hours", msg("Only a slot that airs every hour has hours.")
        if str(entry.get("until")) < str(entry.get("from")):
            return "until", msg("It is before the first day.")
        return "days", msg("None of them falls between the first day and the last.")
    time = msg("Give a time from 0:00 to 23:59, such as 7:55 or 7:55:30.")
    past_the_hour = msg("Give minutes from 0 to 59, such as 55, or 55:30 with seconds.")
    date = msg("Give a date from the year 2000 to 2999.")
    credit = msg("Give at most 300 characters.")
    causes = {
        "start": past_the_hour if str(entry.get("start")).startswith("*") else time,
        "hours": msg("Give hours from 0 to 23, such as 7-19 or 7,12,18."),
        "duration": msg("A slot lasts from 1 second to {hours} hours.", hours=LONGEST_SLOT // 3600),
        "days": msg("Tick at least one."),
        "from": date,
        "until": date,
        "intro": credit,
        "outro": credit,
        "test_time": time,
    }
    return (str(key), causes[str(key)]) if key in causes else None


def _of_reading(entry: Mapping[str, Any]) -> tuple[str, str]:
    word, reading = (str(entry.get(key, "")).strip() for key in ("word", "reading"))
    too_long = msg("Give at most {count} characters.", count=MAX_CHARACTERS)
    if not word:
        return "word", msg("Give the word as it is written.")
    if len(word) > MAX_CHARACTERS:
        return "word", too_long
    if not is_correctable(word):
        return "word", msg("Numbers are read by rule. Give a word without digits.")
    if len(reading) > MAX_CHARACTERS:
        return "reading", too_long
    if reading.startswith(("ッ", "っ", "ー")):
        return "reading", msg("A reading cannot begin with ッ or ー.")
    return "reading", msg("Write it in katakana or hiragana, such as トーキョー.")
