"""What a notice's own words say of orders. It is used to check a sender, never to speak for one."""

import re

from broadcastd.japanese.typed import normalised
from broadcastd.notices.model import ORDER_NAMES

ORDER = "|".join(ORDER_NAMES.values())

_LEVEL_OF = {name: level for level, name in ORDER_NAMES.items()}
_STATED_LEVEL = re.compile(
    r"(?<!噴火)警戒レベル\s*([1-5])(?![」』】)\s]*(?:に?相当|の?(?:場合|とき)))"
)
_ISSUED = re.compile(
    rf"({ORDER})[」』】)\s]*(?:\([^()]*\))?[をがは]?、?(?:発令|発表|出)"
    r"(?:しま[すし]|いたしま|されま|されてい|してい|中|ました|ています|です|\s*$)",
    re.MULTILINE,
)
_LIFTED = re.compile(
    r"(?:解除|取り?消し?|撤回)(?:(?:し|いたし|され|となり|になり)?ま(?:す|した)|し、|され、|です|する。"
    r"|のお知らせ|[。】」)\s]*$)|誤報",
    re.MULTILINE,
)
_GOES_ON = re.compile(
    "継続|続いてい|解除(?:して|されて)い[まな]|避難(?:を続け|して(?:くだ|下)さい)"
)


def levels_in(text: str) -> set[int]:
    """Those that it states, and those of the orders that it says are issued."""
    plain = normalised(text)
    return {*map(int, _STATED_LEVEL.findall(plain)), *map(_LEVEL_OF.__getitem__, _issued(plain))}


def issues_an_order(text: str) -> bool:
    return bool(_issued(normalised(text)))


def lifts_all(text: str) -> bool:
    """It tells of a lifting, and of nothing that is issued or goes on."""
    plain = normalised(text)
    return bool(_LIFTED.search(plain)) and not (_issued(plain) or _GOES_ON.search(plain))


def lifts_an_order(text: str) -> bool:
    return lifts_all(text) and re.search(f"{ORDER}|警戒レベル", text) is not None


def _issued(plain: str) -> list[str]:
    """「発令していた避難指示」 and 「避難指示を発令していましたが」 are of the past."""
    return _ISSUED.findall(re.sub("(?:して|されて)(?:い|おり)(?:た|ました)", "", plain))
