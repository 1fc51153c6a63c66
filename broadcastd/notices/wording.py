"""A notice's words on air. They are the issuer's; we add only who speaks, and when."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache

from broadcastd.notices.meaning import ORDER
from broadcastd.notices.model import MAX_CHARACTERS, ORDER_NAMES, Notice
from broadcastd.notices.shortening import fitted, moras_in
from broadcastd.script.plain_text import paragraphs_of

DRILL, DRILL_OVER = "これは、訓練です。", "以上は、訓練の放送でした。"
CALL_MORAS = 160  # about 18 s
MORAS_A_SECOND = 8.4

_LABEL = re.compile(r"[^。!?]{0,8}対象の?(?:地区|地域|区域)?は?\W*")
_TITLE_WORDS = re.compile(
    rf"警戒レベル\s*\d|{ORDER}|[のをが]?発令|しました|について|の?お知らせ|\W"
)
_DAY_WORDS = {
    "一昨日": (-2, ""),
    "昨日|きのう": (-1, ""),
    "昨夜|昨晩": (-1, "の夜"),
    "本日|今日|きょう(?![ぁ-ゖ])|きょう(?=[はのも])": (0, ""),
    "今夜|今晩": (0, "の夜"),
    "今朝|けさ(?![ぁ-ゖ])": (0, "の朝"),
    "明後日|あさって": (2, ""),
    "明日(?!香)|あした|あす(?![ぁ-ゖ])|あす(?=[はのも])": (1, ""),
    "明朝": (1, "の朝"),
}


@lru_cache(maxsize=256)
def sentences_in(text: str) -> tuple[str, ...]:
    """Districts that are listed line by line under a label become one sentence with it."""
    sentences: list[str] = []
    for paragraph in paragraphs_of(text, MAX_CHARACTERS):
        is_listing = False
        for sentence in paragraph:
            if is_listing and not re.search("[。!?:【]|ください", sentence):
                so_far = sentences[-1]
                if _LABEL.fullmatch(so_far):
                    so_far = re.sub(r"^\W+|は?\W*$", "", so_far) + "は"
                sentences[-1] = f"{so_far}、{sentence.lstrip('・-*●○ ')}"
            else:
                sentences.append(sentence)
                is_listing = _LABEL.fullmatch(sentence) is not None
    return tuple(sentences)


def own_sentences(notice: Notice, now: datetime) -> list[str]:
    """On a later day, 本日 and 明日 become their dates."""
    written_on = datetime.fromtimestamp(notice.issued_at, now.tzinfo).date()
    sentences = sentences_in(notice.text)
    return [each if now.date() <= written_on else _dated(each, written_on) for each in sentences]


def name_of(notice: Notice) -> str:
    """An order's name is said only if the issuer used it."""
    if notice.level is None:
        return "避難情報" if notice.lifts else "お知らせ"
    name = ORDER_NAMES[notice.level]
    return f"警戒レベル{notice.level}" + (f"、{name}" if name in notice.text else "の避難情報")


def heading_of(notice: Notice) -> list[str]:
    if notice.level and notice.issuer:
        heading = f"{notice.issuer}から、{name_of(notice)}です。"
    else:
        heading = f"{notice.issuer}からのお知らせです。" if notice.issuer else "お知らせです。"
    return [*_if_drill(notice, DRILL), heading]


def call_of(notice: Notice, now: datetime) -> list[str]:
    """The issuer, the level, the districts, the action and the time of issue, in 20 s."""
    opening, closing = heading_of(notice), [_source(notice, now), *_if_drill(notice, DRILL)]
    room = CALL_MORAS - moras_in([*opening, *closing])
    own = [each for each in own_sentences(notice, now) if not _is_title(each, notice)]
    return [*opening, *fitted(own, room), *closing]


def details_of(notice: Notice, now: datetime) -> list[str]:
    """What the call leaves out or shortens."""
    called = call_of(notice, now)
    own = own_sentences(notice, now)
    rest = [each for each in own if each not in called and not _is_title(each, notice)]
    return [*rest, DRILL_OVER] if rest and notice.drill else rest


def details_headings(notice: Notice) -> tuple[str, str]:
    """The second replaces the first after a cut."""
    issuer = notice.issuer and f"{notice.issuer}からの"
    topic = f"{issuer}{'訓練の' if notice.drill else ''}{name_of(notice)}"
    return f"{topic}について、詳しくお伝えします。", f"{topic}について、続けてお伝えします。"


def whole_of(notice: Notice, now: datetime) -> list[str]:
    """As it is read in a slot."""
    source = [_source(notice, now)] if notice.issuer and (notice.level or notice.lifts) else []
    return [
        *heading_of(notice),
        *own_sentences(notice, now),
        *source,
        *_if_drill(notice, DRILL_OVER),
    ]


def seconds_of(sentences: Sequence[str]) -> float:
    return moras_in(sentences) / MORAS_A_SECOND


def _if_drill(notice: Notice, sentence: str) -> list[str]:
    return [sentence] if notice.drill else []


def _is_title(sentence: str, notice: Notice) -> bool:
    """It says no more than the heading does."""
    names = set(re.findall(ORDER, sentence)) <= {ORDER_NAMES.get(notice.level or 0)}
    return bool(notice.level) and names and not _TITLE_WORDS.sub("", sentence)


def _source(notice: Notice, now: datetime) -> str:
    at = datetime.fromtimestamp(notice.issued_at, now.tzinfo)
    day = "" if at.date() == now.date() else f"{at.month}月{at.day}日、"
    minute = f"{at.minute}分" if at.minute else ""
    half = "午前" if at.hour < 12 else "午後"
    return f"{day}{half}{at.hour % 12}時{minute}、{notice.issuer}の発表です。"


def _dated(sentence: str, written_on: date) -> str:
    for words, (days, part) in _DAY_WORDS.items():
        day = written_on + timedelta(days=days)
        # Where the writer gave the date too, as in 明日26日, the word alone goes.
        sentence = re.sub(rf"(?:{words})[、, ]?(?=\(?(?:\d+月)?\d+日|\(?\d+/\d)", "", sentence)
        sentence = re.sub(words, f"{day.month}月{day.day}日{part}", sentence)
    return sentence
