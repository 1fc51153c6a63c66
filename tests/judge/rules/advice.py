"""Rule 2: what to do comes first, and it is the issuer's advice for this place."""

from tests.judge import limits, wording
from tests.judge.rules.finishing import was_stopped
from tests.judge.standing import URGENT, level_of
from tests.judge.telegrams import WEATHER


def check(case, duties):
    for earlier, call in zip([None, *case.heard.passages], case.heard.passages, strict=False):
        if call.part == "call" and call.is_urgent:
            _flee(case, call, earlier)
        elif call.part == "call" and call.is_whole:
            _advice(case, call)


def _flee(case, call, earlier):
    case.tried(2, call.at)
    fled = [s.end for s in call.sentences if s.text == wording.FLEE and not s.is_cut]
    if call.chime_at is not None:
        since = call.chime_at + limits.CHIME
    elif earlier and earlier.is_urgent:
        since = call.at
    else:
        case.find(2, call.at, "A call to flee had no chime before it.")
        return
    seconds = (fled[0] if fled else call.end) - since
    if seconds > limits.FLEE_AFTER_CHIME:
        case.find(2, call.at, f"The call to flee had not ended {seconds:.1f} s after the chime.")
    if call.is_whole and call.texts[-1] != wording.FLEE and not was_stopped(case, call):
        case.find(2, call.at, f"A tsunami call ended with {call.texts[-1]}")


def _advice(case, call):
    if any(claim.ended for claim in call.claims):
        return
    spells = [spell for spell in case.told_by(call) if spell.name not in URGENT]
    if not spells:
        return
    # Any telegram of the spell will do: one that only confirms a warning need not be aired.
    given = [_advice_for(case, s, t) for s in spells for t in s.telegrams(s.start, call.end)]
    allowed = {wording.gist(words) for each in given for words in each}
    for text in call.texts:
        if text.endswith(("ください。", "下さい。")):
            if wording.gist(text) not in allowed:
                case.find(2, call.at, f"{text} is not the issuer's advice for this place.")
            if "最大級" in text and level_of(spells[0].name) < 5:
                case.find(2, call.at, f"{text} is the advice for a higher level.")
    # An advisory need not borrow a warning's advice.
    is_advisory = level_of(spells[0].name) == 2 and spells[0].family == WEATHER
    if all(any(not is_advisory or "注意" in words for words in each) for each in given):
        case.tried(2, call.at)
        end = call.end + limits.DETAILS
        near = (
            p
            for p in case.heard.details
            if p.kind == call.kind and abs(p.at - call.at) < limits.DETAILS
        )
        details = [text for passage in near for text in passage.texts]
        is_said = any(wording.gist(text) in allowed for text in call.texts + details)
        spell = spells[0]
        had_time = case.able(spell.family, call.at, min(end, spell.end), case.dismissed[spell])
        if not is_said and had_time == [(call.at, end)]:
            case.find(2, call.at, f"{spell.name} for {spell.place} came without the advice.")


def _advice_for(case, spell, telegram):
    regions = [name for t in case.station.towns if t.name == spell.place for name in t.regions]
    return [
        words for whom, words in telegram.advice if whom in ("", spell.name, spell.place, *regions)
    ]
