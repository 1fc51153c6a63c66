"""Rule 9: the station fetches what is listed, and says so when it may have missed something."""

import re
from collections import defaultdict

from tests.judge import limits, wording
from tests.judge.record import Trouble
from tests.judge.rules.finishing import was_stopped
from tests.judge.spans import touches
from tests.judge.telegrams import FEEDS


def check(case, duties):
    _fetching(case)
    for call in case.heard.calls:
        if call.is_whole and not any(claim.ended for claim in call.claims):
            _call(case, call)
    slots = defaultdict(list)
    for sentence in case.heard.sentences:
        if not sentence.part:
            slots[sentence.log].append(sentence)
    for sentences in slots.values():
        _slot(case, sentences)
    for sample in case.record.samples:
        _alarm(case, sample)
        _exception_alarm(case, sample, duties)


def _fetching(case):
    for telegram in case.reception.wanted:
        due_at = case.reception.due_at(telegram)
        is_broken = bool(case.record.spans(Trouble.FILE_BROKEN, telegram.name))
        if is_broken and due_at < case.record.end:
            case.tried(9, due_at)
        if due_at < min(case.reception.needed_until(telegram), case.record.end):
            case.find(9 if is_broken else 1, due_at, f"{telegram.name} should have been fetched.")


def _call(case, call):
    spells, reception = case.told_by(call), case.reception
    if not spells:
        return
    feed, since = FEEDS[next(iter(spells)).family], call.at - case.reaction(call.at)
    is_repeat = call not in case.heard.new_calls and any(
        case.calls_of[s][0] is not call for s in spells
    )
    as_of = call.first(wording.as_of_time)
    if is_repeat and reception.is_surely_behind(feed, since, call.end):
        case.tried(9, call.at)
        is_said = as_of is not None and call.says(wording.NOTHING_SINCE)
        if not is_said and not was_stopped(case, call):
            case.find(9, call.at, f"{call.texts[0]} was repeated as if {feed} were current.")
    if as_of is None:
        return
    if reception.is_surely_current(feed, since, call.end):
        case.find(
            9, call.at, f"{call.texts[0]} said that nothing had come, but {feed} was current."
        )
    answered_at = reception.last_answer(feed, call.at)
    ahead = (as_of - 9 * 60 - (answered_at + max(0, case.record.clock_error)) // 60) % 1440
    if 0 < ahead <= (call.at - answered_at) / 60 + 1 < 720:
        case.find(9, call.at, f"{call.texts[0]} spoke as of a time after {feed} last answered.")


def _slot(case, sentences):
    start, end = sentences[0].at - limits.SLOT_REACTION, sentences[-1].end
    names = {claim.name for s in sentences for claim in wording.claims(s.text) if claim.name}
    feeds = {"eqvol" if re.search("津波|噴火|火口", name) else "extra" for name in names}
    admits = any(sentence.text == wording.NOTHING_SINCE for sentence in sentences)
    was_shortened = touches(
        case.off + [(at, at) for at in case.heard.chimes], start, end + limits.SLOT_REACTION
    )
    for feed in feeds:
        if case.reception.is_surely_behind(feed, start, end):
            case.tried(9, start)
            if not admits and not was_shortened:
                case.find(9, sentences[0].at, f"A slot told warnings as if {feed} were current.")
    if admits and case.reception.are_all_surely_current(start, end):
        case.find(9, sentences[0].at, "A slot said that nothing had come, but all was current.")


def _has_alarm(sample):
    return any(alarm["code"] == "jma_feed" for alarm in sample.status["alarms"])


def _alarm(case, sample):
    reception, at = case.reception, sample.at
    since = at - limits.REACTION
    if touches(case.off, at - limits.POLLS_MISSED * limits.DOWNLOAD, at):
        return  # Its first polls may not be over.
    shown = {source["name"]: source["current"] for source in sample.status.get("sources", ())}
    for feed in sorted(set(FEEDS.values())):
        if reception.is_surely_behind(feed, since, at):
            case.tried(9, at)
            if not _has_alarm(sample):
                case.find(9, at, f"The feed {feed} was not current, and no alarm stood.")
            if shown.get(feed) is not False:
                case.find(12, at, f"The status did not show that {feed} was not current.")
        elif reception.is_surely_current(feed, since, at) and not shown.get(feed):
            case.find(12, at, f"The status did not show that {feed} was current.")
    exceptions = case.record.spans(Trouble.EXCEPTION)
    is_well = reception.are_all_surely_current(since, at) and not touches(
        exceptions, since - 60, at
    )
    if is_well and _has_alarm(sample):
        case.find(9, at, "Every feed was current, and yet the alarm jma_feed stood.")


def _exception_alarm(case, sample, duties):
    if touches(case.off, sample.at - limits.DOWNLOAD, sample.at):
        return  # Its first polls may not be over.
    for duty in duties:
        for start, end in case.record.spans(Trouble.EXCEPTION, duty.family):
            is_owed = start < duty.start < sample.at - limits.REACTION and sample.at < min(
                end, duty.end
            )
            if is_owed and not _has_alarm(sample):
                case.find(10, sample.at, f"{duty.what} was lost to an exception, with no alarm.")
