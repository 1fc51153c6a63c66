"""The rules for a town's notices. Each is known by a district that only its text names."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from math import inf

from tests.judge import limits
from tests.judge.duties import Duty
from tests.judge.spans import touches
from tests.judge.standing import ENDING_RANK, order_rank

FAMILY = "notice"


@dataclass(eq=False)
class Notice:
    id: str
    request: dict
    start: float
    end: float
    replaces: "Notice | None"
    dismissed: list = field(default_factory=list)

    @property
    def district(self):
        return re.search(r"\d+番街", self.request["text"])[0]

    @property
    def lifts(self):
        return "解除しました" in self.request["text"]

    def is_in(self, text):
        return re.search(rf"(?<!\d){self.district}", text) is not None

    def calls(self, case):
        return [call for call in case.heard.calls if self.is_in("".join(call.texts))]


def notices_of(record):
    def time(request, key, default):
        given = request.get(key)
        return datetime.fromisoformat(given).timestamp() - record.clock_error if given else default

    notices = {}
    for command in (each for each in record.commands if each.is_accepted):
        request, at = command.request, command.at
        if ended := notices.get(request.get("replaces")):
            ended.end = min(ended.end, at)
        if request["command"] == "notice":
            id, start = command.reply["notice"]["id"], max(at, time(request, "from", at))
            if not any(each.request == request for each in notices.values()):
                notices[id] = Notice(id, request, start, time(request, "until", inf), ended)
        elif request["command"] == "end-notice":
            notices[request["id"]].end = min(notices[request["id"]].end, at)
        elif notice := notices.get(request.get("id")):
            if request["command"] == "dismiss":
                notice.dismissed.append((at, inf))
            else:
                notice.dismissed = [(a, min(b, at)) for a, b in notice.dismissed]
    return list(notices.values())


def duties_of(case):
    for notice in notices_of(case.record):
        what, calls, level = f"The notice for {notice.district}", notice.calls(case), _level(notice)
        if level:
            rank, excused = order_rank(level), tuple(notice.dismissed)
            yield Duty(what, 1, FAMILY, rank, notice.start, notice.end, calls, excused)
        elif notice.lifts and any(call.is_whole for call in notice.replaces.calls(case)):
            until = min(notice.end, notice.start + limits.NEWS)
            yield Duty(what, 7, FAMILY, ENDING_RANK, notice.start, until, calls, case.slot_edges())


def check(case, duties):
    for notice in notices_of(case.record):
        _only_while_it_stands(case, notice)
        whole = [call for call in notice.calls(case) if call.is_whole]
        if _level(notice):
            _repeats(case, notice, whole)
            for call in whole:
                _words(case, notice, call)
        elif whole and not notice.lifts:
            case.find(7, whole[0].at, f"The notice for {notice.district} broke in, with no level.")
        elif whole[1:] and not touches(case.off, whole[0].at, whole[0].end + limits.JITTER):
            case.find(7, whole[1].at, f"The lifting for {notice.district} was told twice.")


def has_ended(case, passage, start, end):
    """Whether the order that it tells was ended or replaced between those times."""
    own = (each for each in notices_of(case.record) if each.id == passage.id)
    return any(start <= each.end <= end for each in own)


def _level(notice):
    return notice.request.get("level")


def _only_while_it_stands(case, notice):
    if notice.end < case.record.end:
        case.tried(7, notice.end)
    for sentence in (each for each in case.heard.sentences if notice.is_in(each.text)):
        if not notice.start - limits.JITTER <= sentence.at <= notice.end + limits.JITTER:
            case.find(7, sentence.at, f"{sentence.text} was said outside its notice's time.")
        if sentence.part and any(a + limits.JITTER < sentence.at < b for a, b in notice.dismissed):
            case.find(12, sentence.at, f"{sentence.text} was said after it had been dismissed.")


def _words(case, notice, call):
    case.tried(2, call.at)
    issuer = notice.request["issuer"]
    owed = issuer, f"警戒レベル{_level(notice)}", "ください", f"{issuer}の発表です"
    if not all(map(call.says, owed)) or call.says("気象"):
        case.find(2, call.at, f"The order for {notice.district} lacks its issuer, level or action.")


def _repeats(case, notice, calls):
    seconds = 60 * notice.request.get("every_minutes", case.station.repeat_minutes)
    times = [call.at for call in calls]
    for last, following in zip(times, [*times[1:], inf], strict=False):
        for start, end in case.able(FAMILY, last, min(following, notice.end), notice.dismissed):
            case.tried(1, start)
            due_at = max(last + seconds, start + case.reaction(start))
            others = sum(max(0, min(c.end, end) - max(c.at, due_at)) for c in case.heard.calls)
            if end > due_at + limits.LONGEST_WAIT + others + limits.JITTER:
                sentence = f"The order for {notice.district} went unsaid for {end - start:.0f} s."
                case.find(1, due_at, sentence)
