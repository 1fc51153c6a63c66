"""Rule 8: no false comfort."""

import re

from tests.judge import limits, wording
from tests.judge.spans import without
from tests.judge.telegrams import INTENSITIES, NO_TSUNAMI, type_of


def check(case, duties):
    tsunamis = case.tsunami_spans()
    for quake in case.quakes:
        for at, telegram in quake.reports:
            is_felt = quake.intensity(at) >= INTENSITIES.index(case.station.intensity)
            if telegram.says_no_tsunami and is_felt and not without(at, at + 1, tsunamis):
                case.tried(8, at)
    for sentence in case.heard.sentences:
        if NO_TSUNAMI in sentence.text:
            if not without(sentence.at - limits.JITTER, sentence.at, tsunamis):
                case.find(8, sentence.at, f"{sentence.text} was said while a tsunami was expected.")
        elif wording.ALL_CLEAR in sentence.text:
            _all_clear(case, sentence)


def _all_clear(case, sentence):
    case.tried(8, sentence.at)
    at, since = sentence.at, sentence.at - limits.SLOT_REACTION
    found = re.fullmatch(r"(.+?)に、(.+)の警報や注意報は、.*", sentence.text)
    if not found:
        case.find(8, at, f"{sentence.text} does not name what it covers.")
        return
    _, places = wording.places_in(found[1], case.station)
    for hazard in found[2].split("、"):
        type = type_of(hazard)
        feed = "eqvol" if type == "VTSE41" else "extra"
        spells = [case.spells_at((type, place), since, at) for place in places]
        if case.reception.is_surely_behind(feed, since, at):
            case.find(8, at, f"{sentence.text} was said while the feed {feed} was not current.")
        elif type != "VTSE41" and not any(spells):
            case.find(8, at, f"{sentence.text} covers {hazard}, of which nothing was received.")
        elif any(each and all(spell.name for spell in each) for each in spells):
            case.find(8, at, f"{sentence.text} was said while a warning of {hazard} stood.")
