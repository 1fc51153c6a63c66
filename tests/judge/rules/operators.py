"""Rule 12: the status shows what sounds and what waits, and `dismiss` hits only its target."""

from tests.judge import limits
from tests.judge.record import Trouble
from tests.judge.spans import touches
from tests.judge.telegrams import EARTHQUAKE, TSUNAMIS, plain, type_of


def check(case, duties):
    for sample in case.record.samples:
        _sounding(case, sample)
        _standing(case, sample)
        _waiting(case, sample, duties)
    for command in case.record.commands:
        if command.request["command"] in ("dismiss", "undismiss"):
            _command(case, command)
    for spell, spans in list(case.dismissed.items()):
        for start, end in spans:
            # A new telegram may bring a dismissed warning back.
            end = min([end, *(at for at, _ in spell.versions if at > start)])
            for call in case.calls_of[spell]:
                others = [
                    s
                    for s in case.told_by(call)
                    if not touches(case.dismissed[s], call.at, call.at)
                ]
                if start + limits.JITTER < call.at < end and not others:
                    case.find(12, call.at, f"{spell.name} was said after it had been dismissed.")


def _sounding(case, sample):
    at, shown = sample.at, sample.status["break_in"]
    for passage in case.heard.passages:
        if passage.at + limits.JITTER < at < passage.end - limits.JITTER:
            case.tried(12, at)
            if not shown or shown.get("id") != passage.id:
                case.find(12, at, f"The status did not show {passage.texts[0]} while it sounded.")
    sounds = [(p.at, p.end) for p in case.heard.passages] + [(t, t) for t in case.heard.chimes]
    if shown and not touches(sounds + case.off, at - case.reaction(at), at + case.reaction(at)):
        case.find(12, at, f"The status showed {shown['kind']} on air, and nothing sounded.")


def _standing(case, sample):
    at, shown = sample.at, set()
    for entry in sample.status["alerts"]:
        spells = case.spells_shown(entry, at)
        shown.update(spells)
        if type_of(entry["kind"]) and not (spells and entry.get("id")):
            case.find(12, at, f"The status showed {entry['kind']}, with no id or no such warning.")
    for spell in case.alerts:
        stands = spell.start + limits.JITTER < at < min(spell.end, spell.unconfirmed_at)
        is_broken = touches(case.record.spans(Trouble.EXCEPTION, spell.family), at - 60, at)
        if stands and not is_broken and spell not in shown:
            case.find(12, at, f"The status left out {spell.name} for {spell.place}.")


def _waiting(case, sample, duties):
    at, margin = sample.at, limits.REACTION
    for duty in duties:
        if any(start + margin < at < end - margin for start, end in duty.waits(case)):
            case.tried(12, at)
            calls = duty.calls
            if duty.family == EARTHQUAKE:  # a report that is cut may not have come to this one
                calls = [call for call in case.heard.calls if type_of(call.kind) is None]
            is_sounding = any(call.at - margin < at < call.end + margin for call in calls)
            if not sample.status.get("waiting") and not is_sounding:
                case.find(12, at, f"{duty.what} was waiting, and the status did not show it.")


def _command(case, command):
    at, name, id = command.at, command.request["command"], command.request.get("id")
    case.tried(12, at)
    before, after = (
        {entry.get("id"): entry for entry in status["alerts"]}
        for status in (command.before, command.after)
    )
    changed = [e for key, e in after.items() if e["dismissed"] != before.get(key, e)["dismissed"]]
    wanted = name == "dismiss"
    if id in before:
        if before[id]["dismissed"] != wanted and after[id]["dismissed"] != wanted:
            case.find(12, at, f"{name} did nothing to {id}.")
        strays = [entry for entry in changed if entry["id"] != id]
    elif (on_air := command.before["break_in"]) and on_air.get("id") == id:
        # A call for several places has an id of its own. One tsunami call tells every coast.
        kinds = TSUNAMIS if plain(on_air["kind"]) in TSUNAMIS else (plain(on_air["kind"]),)
        strays = [entry for entry in changed if plain(entry["kind"]) not in kinds]
        if not command.is_accepted:
            case.find(12, at, f"{name} refused the id of what was on air.")
    else:
        strays = [entry for entry in changed if wanted]
    if strays:
        case.find(12, at, f"{name} {id} also changed {strays[0]['kind']} for {strays[0]['area']}.")
