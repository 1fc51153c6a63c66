"""What a listener takes a sentence to mean."""

import re
from typing import NamedTuple

from tests.judge.telegrams import INTENSITIES

FLEE = "ただちに避難してください。"
NOTHING_SINCE = "その後の情報は、受信できていません。"
MORE_QUAKES = "このほかにも、地震がありました。"
CORRECTED = "これは、訂正の発表です。"
WITHDRAWN = "取り消されました"
ALL_CLEAR = "発表されていません"
DETAILS_OPEN = ("詳しくお伝えします。", "続けてお伝えします。")

_CLOCK = r"(午前|午後)?(\d+)時(?:(\d+)分)?"
_HAZARD = r"[^、]*?(?:警報|注意報)"
_IN_FORCE = (
    re.compile(rf"(?P<names>{_HAZARD})が、(?P<places>.+)に発表されています。"),
    re.compile(rf"(?P<places>.+)に、(?P<names>(?:{_HAZARD}、?)+)が、?発表されています。"),
)
_ENDED = re.compile(
    rf"(?P<places>.+)の(?P<name>{_HAZARD})が、"
    rf"(?:解除されました|{WITHDRAWN}|(?P<next>{_HAZARD})に切り替えられました)。"
)


class Claim(NamedTuple):
    places: str
    name: str | None  # what stands now
    ended: str | None = None  # what stood before


def claims(text):
    if found := _ENDED.fullmatch(text):
        return [Claim(found["places"], found["next"], found["name"])]
    for pattern in _IN_FORCE:
        if found := pattern.fullmatch(text):
            first, *others = found["names"].split("、")
            # In "A and others have X and Y", it is only X that A is said to have.
            rest = "など" if found["places"].endswith("など") else found["places"]
            return [Claim(found["places"], first), *(Claim(rest, name) for name in others)]
    return []


def places_in(text, station):
    """The places that the words name one by one, and all that they may mean."""
    words = text.removesuffix("など").split("、")
    every = {town.name for town in station.towns} | {*station.coasts, *station.features}
    named = {place for place in every if any(word.endswith(place) for word in words)}
    wider = {t.name for t in station.towns if any(w.endswith(t.regions) for w in words)}
    return named, every - set(station.features) if "など" in text else named | wider


def shaking(text):
    """The intensity that was observed, as an index into INTENSITIES."""
    found = re.match(r"震度(\d[弱強]?)の揺れを、", text)
    return found and INTENSITIES.index(found[1].replace("弱", "-").replace("強", "+"))


def issue_time(text):
    return _minute_of_day(rf"{_CLOCK}、.+の発表です。", text)


def quake_time(text):
    return _minute_of_day(rf"{_CLOCK}ごろ", text)


def as_of_time(text):
    return _minute_of_day(rf"{_CLOCK}現在の情報です。", text)


def gist(advice):
    """Advice without the words that belong to one level only."""
    return re.sub("最大級の|厳重に|[を、。]", "", advice).replace("下さい", "ください")


def _minute_of_day(pattern, text):
    if found := re.search(pattern, text.replace("正午", "午後0時")):
        hour = int(found[2]) % 12 + 12 if found[1] == "午後" else int(found[2])
        return hour * 60 + int(found[3] or 0)
    return None
