"""Rule 7: nothing airs that the station knows to be out of date, and an event is told once."""

from itertools import pairwise

from tests.judge import limits, wording
from tests.judge.duties import calls_about, last_told
from tests.judge.spans import touches
from tests.judge.standing import breaks_in
from tests.judge.telegrams import INTENSITIES, type_of


def check(case, duties):
    for sentence in case.heard.sentences:
        check_sentence(case, sentence)
    for spell in case.spells:
        _times_of_issue(case, spell)
        _ending_once(case, spell)
    _earthquakes(case)
    _temptations(case)


def check_sentence(case, sentence):
    for claim in wording.claims(sentence.text):
        _claim(case, sentence, claim)


def _claim(case, sentence, claim):
    if type_of(claim.name or claim.ended) is None:
        return
    since = sentence.at - (limits.REACTION if sentence.part else limits.SLOT_REACTION)
    spells = case.bearing_out(claim, since, sentence.at + limits.JITTER)
    named, _ = wording.places_in(claim.places, case.station)
    if type_of(claim.name or claim.ended) != "VTSE41":
        named -= set(case.station.coasts)  # A prefecture can have the name of its coast.
    if not spells or named - {spell.place for spell in spells}:
        case.find(7, sentence.at, f"{sentence.text} is not what the latest telegram says.")
    elif sentence.part == "call" and not claim.ended and not breaks_in(claim.name, case.station):
        case.find(7, sentence.at, f"{sentence.text} broke in, though it is below the threshold.")


def _times_of_issue(case, spell):
    # "And others" may not mean this place.
    calls = [c for c in case.calls_of[spell] if c.is_whole and not c.says("などの")]
    for first, second in pairwise(calls):
        back = (first.first(wording.issue_time) - second.first(wording.issue_time)) % 1440
        sent = [t.sent_at for t in spell.telegrams(spell.start, second.end)]
        # The day is not compared, so a step back counts only among telegrams of half a day.
        if 0 < back < 720 and sent[-1] - sent[0] < 720 * 60:
            case.find(7, second.at, f"{second.texts[0]} gave an earlier time of issue than before.")


def _ending_once(case, spell):
    def names_it(claim):
        return claim.ended and spell.place in wording.places_in(claim.places, case.station)[0]

    calls = [c for c in case.calls_of[spell] if c.is_whole and any(map(names_it, c.claims))]
    for first, second in pairwise(calls):
        if first.claims == second.claims and not _was_restarted(case, first):
            case.find(7, second.at, f"{second.texts[0]} was told twice.")
    earlier, was_known = spell.before, last_told(case, spell)[0] is not None
    while earlier and not was_known:
        was_known = case.calls_of[earlier] or case.dismissed[earlier] or _was_begun(case, earlier)
        earlier = earlier.before
    if calls and not was_known and not breaks_in(spell.name, case.station):
        case.find(7, calls[0].at, f"{calls[0].texts[0]} ends a warning that never broke in.")


def _was_begun(case, spell):
    """The sentence that is on air when the power fails reaches no log."""
    chimes = (at for at in case.heard.chimes if spell.start <= at <= spell.end)
    return any(touches(case.off, at, at + limits.REACTION) for at in chimes)


def _was_restarted(case, call):
    """A station that stops as a call ends cannot know that it was heard."""
    return any(call.at <= start <= call.end + limits.JITTER for start, _ in case.off)


def _earthquakes(case):
    own = {quake: calls_about(case, quake) for quake in case.quakes}
    told = {}
    for call in case.heard.calls:
        intensity = call.first(wording.shaking)
        if intensity is None or not call.is_whole:
            continue
        since = call.at - limits.REACTION
        fitting = [q for q in own if call in own[q] and intensity in q.intensities(since, call.at)]
        untold = [quake for quake in fitting if told.get(quake) != intensity]
        is_correction = call.says(wording.CORRECTED)
        is_weak = intensity < INTENSITIES.index(case.station.intensity)
        if not fitting:
            case.find(7, call.at, f"{call.texts[0]} is not what the latest telegram says.")
        elif not untold and not is_correction and not any(quake.twins for quake in fitting):
            case.find(7, call.at, f"{call.texts[0]} was told twice of one earthquake.")
        elif is_weak and not is_correction and not told.keys() & fitting:
            case.find(7, call.at, f"{call.texts[0]} broke in, though it is below the threshold.")
        if untold and not _was_restarted(case, call):
            told[untold[0]] = intensity


def _temptations(case):
    """The rule is put to the test when an old telegram comes after a newer one, or at a restart."""
    received_at, wanted = case.reception.received_at, case.reception.wanted
    for old in wanted:
        newer = (t for t in wanted if t.series == old.series and t.sent_at > old.sent_at)
        if any(received_at(t) < received_at(old) < case.record.end for t in newer):
            case.tried(7, received_at(old))
    for start, _ in case.off[:-1]:
        if any(call.at < start for call in case.heard.calls):
            case.tried(7, start)
