"""Rules 4 and 5: what goes before what, and one chime for one round."""

from itertools import pairwise

from tests.judge import limits, wording
from tests.judge.spans import touches
from tests.judge.standing import ENDING_RANK
from tests.judge.telegrams import EARTHQUAKE, WEATHER


def check(case, duties):
    waits = [(duty, start, end) for duty in duties for start, end in duty.waits(case)]

    def waiting(at):
        """What the station has had time to make, and has not yet begun to say."""
        return [duty for duty, start, end in waits if start + case.reaction(at) < at < end]

    for call in case.heard.calls:
        _length(case, call)
        _gravest_first(case, call, [duty for duty in waiting(call.at) if call not in duty.calls])
    for sentence in case.heard.sentences:
        if sentence.part == "details" and (ready := waiting(sentence.at)):
            case.find(4, ready[0].start, f"{ready[0].what} waited behind details.")
    for first, second in pairwise(case.heard.passages):
        if first.part == second.part == "call" and first.is_whole and not _lacks_its_end(first):
            _one_chime(case, first, second, [d for d in waiting(first.end) if second in d.calls])
    for spell in case.alerts:
        _each_town(case, spell)


def _lacks_its_end(call):
    return call.is_urgent and call.texts[-1] != wording.FLEE


def _length(case, call):
    waited = case.reaction(call.at) - limits.REACTION  # for a frozen worker, after its first words
    if not call.is_own and call.end - call.at > limits.LONGEST_CALL + waited:
        case.find(5, call.at, f"The call {call.texts[0]} took {call.end - call.at:.1f} s.")
    for claim in call.claims:
        named, _ = wording.places_in(claim.places, case.station)
        if len(named - set(case.station.coasts)) > 3:
            case.find(5, call.at, f"A call named {len(named)} towns one by one.")


def _gravest_first(case, call, others):
    if call.rank is None or not others:
        return
    case.tried(5, call.at)
    gravest = max(others, key=lambda duty: duty.rank)
    if gravest.rank > call.rank:
        case.find(5, call.at, f"{call.texts[0]} went before the graver {gravest.what}.")
    if (
        call.first(wording.shaking) is not None
        and call.is_whole
        and not call.says(wording.CORRECTED)
    ):
        for duty in others:
            if duty.family == EARTHQUAKE and duty.rank > ENDING_RANK:
                case.find(4, call.at, f"{duty.what} was waiting, and was left out of this report.")


def _one_chime(case, first, second, due_together):
    if second.chime_at is None:
        case.tried(5, second.at)
    elif due_together and None not in (first.rank, second.rank):
        is_same_round = second.rank <= first.rank and not touches(case.off, first.at, second.at)
        # An update can stop the next call as it begins, and what replaces that has a chime.
        came = ((at, at) for at in map(case.reception.received_at, case.reception.telegrams))
        if is_same_round and not touches(came, first.end - limits.JITTER, second.at):
            case.find(5, second.chime_at, f"{due_together[0].what} had a chime of its own.")


def _each_town(case, spell):
    calls = [call for call in case.calls_of[spell] if call.is_whole]
    if spell.family != WEATHER or not calls or any(claim.ended for claim in calls[0].claims):
        return
    start, end = calls[0].at, calls[0].at + limits.DETAILS
    is_calm = case.able(WEATHER, start, min(end, spell.end), case.dismissed[spell]) == [
        (start, end)
    ]
    if not is_calm or touches(case.urgent_spans(), start, end):
        return
    said = (s.text for s in case.heard.sentences if s.part and spell.start <= s.at <= end)
    if not any(spell.place in text for text in said):
        case.find(5, start, f"{spell.place} was never named for its {spell.name}.")
