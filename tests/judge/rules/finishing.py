"""Rules 6 and 4: a message is finished, and details go on from the sentence that was cut."""

from tests.judge import limits, wording
from tests.judge.record import Trouble
from tests.judge.rules.notices import has_ended
from tests.judge.spans import touches
from tests.judge.standing import ENDING_RANK, rank_of
from tests.judge.telegrams import EARTHQUAKE, FEEDS, OBSERVED, TOLD_ONCE, TSUNAMI, type_of


def check(case, duties):
    arrivals = [(case.reception.received_at(t), t) for t in case.reception.wanted]
    for passage in case.heard.passages:
        for at, telegram in arrivals:
            if passage.at < at < passage.end and _is_about(passage, telegram):
                case.tried(6, at)
        if passage.part == "call":
            _call(case, passage)
        elif passage.sentences[-1].is_cut:
            _details(case, passage, [at for at, t in arrivals if _is_about(passage, t)])


def was_stopped(case, passage):
    """There was a good reason to stop it where it ended."""
    # What came before the chime is what the passage tells, and no reason to stop it.
    start = passage.chime_at + limits.ROUNDING if passage.chime_at else passage.at - limits.JITTER
    end = passage.end + limits.REACTION
    dismissals = [(c.at, c.at) for c in case.record.commands if c.request["command"] == "dismiss"]
    exceptions = [(at, at) for at, _ in case.record.spans(Trouble.EXCEPTION)]
    if touches(case.off + dismissals + exceptions, start, end):
        return True
    return _is_overtaken(case, passage, start, passage.end + limits.JITTER)


def _is_about(passage, telegram):
    if passage.is_notice:
        return False
    type = type_of(passage.kind)
    if telegram.event in TOLD_ONCE or telegram.family == OBSERVED:
        return telegram.event in passage.kind if telegram.event else type == "VTSE41"
    return telegram.type == type if type else telegram.family == EARTHQUAKE and not passage.is_own


def _is_overtaken(case, passage, start, end):
    """An update made the words false, or the hazard graver."""
    if passage.is_notice:
        return has_ended(case, passage, start, end)
    type = type_of(passage.kind)
    if name := next((each for each in TOLD_ONCE if each in passage.kind), None):
        endings = (t for t in case.reception.wanted if t.event == name and t.is_ending)
        return any(start <= case.reception.received_at(each) <= end for each in endings)
    if type is None:
        changes = [
            at
            for quake in case.quakes
            for at, t in quake.reports
            if t.is_correction
            or t.is_withdrawal
            or quake.intensity(at) != quake.intensity(at - 0.1)
        ]
        changes += [at for at, _ in case.tsunami_spans()]
        # A station that has lost its feed takes back its comfort about a tsunami.
        is_informed = case.reception.is_surely_current(FEEDS[EARTHQUAKE], start, end)
        has_verdict = any(t.says_no_tsunami for q in case.quakes for at, t in q.reports if at < end)
        return any(start <= at <= end for at in changes) or (has_verdict and not is_informed)
    if "津波を観測" in passage.texts[-1]:  # a higher wave makes the hazard graver
        observed = (t for t in case.reception.wanted if t.family == OBSERVED)
        if any(start <= case.reception.received_at(each) <= end for each in observed):
            return True
    for spell in case.spells:
        if spell.type != type:
            continue
        was_said = spell.before and spell.before.name == passage.kind
        was_ending = any(claim.ended for claim in passage.claims) or not passage.claims
        is_graver = rank_of(spell.name) > rank_of(passage.kind)
        is_tsunami = spell.family == TSUNAMI
        if start <= spell.start <= end and (was_said or was_ending or is_graver or is_tsunami):
            return True
        telegrams = spell.telegrams(start, end)
        if len({t.heights.get(spell.place) for t in telegrams}) > 1:
            return True
        if any(t.is_correction for t in telegrams[1:]):
            return True
    return False


def _call(case, call):
    following = case.heard.after(call)
    is_next = following and following.at < call.end + case.reaction(call.end)
    # A tsunami call that lacks only its last sentence was stopped if another begins at once.
    lacks_end = call.is_urgent and call.texts[-1] != wording.FLEE and is_next
    if (call.is_whole and not lacks_end) or was_stopped(case, call):
        return
    rank = ENDING_RANK if any(claim.ended for claim in call.claims) else call.rank or 0
    if not (is_next and following.part == "call" and (following.rank or 0) > rank):
        case.find(6, call.end, f"The call {call.texts[0]} was stopped, and for nothing graver.")


def _details(case, details, arrivals):
    if was_stopped(case, details):
        return
    cut, following = details.sentences[-1], case.heard.after(details)
    if not following or following.part != "call" or following.at > cut.end + case.reaction(cut.end):
        case.find(6, cut.end, f"The details stopped at {cut.text} with no call to make way for.")
        return
    # Their id changes when an update adds a place.
    alike = (p for p in case.heard.details if p.kind == details.kind and cut.text in p.texts)
    own = sorted(
        {*alike, *(p for p in case.heard.details if p.id == details.id)}, key=lambda p: p.at
    )
    rest = next((p for p in own if p.at > details.at), None)
    until = rest.at if rest else cut.end + limits.DETAILS
    commands = [(command.at, command.at) for command in case.record.commands]
    exceptions = case.record.spans(Trouble.EXCEPTION)
    if touches(case.off + commands + exceptions, cut.at, until):
        return
    if _is_overtaken(case, details, cut.at, until) or cut.text.endswith(wording.DETAILS_OPEN):
        return
    case.tried(4, cut.end)
    if not rest:
        case.find(4, cut.end, f"The details never went on from {cut.text}")
        return
    words = [text for text in rest.texts if not text.endswith(wording.DETAILS_OPEN)]
    if any(details.at < at < until for at in arrivals):
        # An update may change the words, but not send them back to the beginning.
        if words and words[0] != cut.text and words[0] in details.texts:
            case.find(6, rest.at, f"An update made the details start again at {words[0]}")
    elif words and words[0] != cut.text:
        case.find(4, rest.at, f"The details were cut at {cut.text} and went on with {words[0]}")
