"""A notice's words on air. They are the issuer's; we add only who speaks, and when."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache

from broadcastd.japanese.typed import without_links
from broadcastd.notices.meaning import ORDER
from broadcastd.notices.model import MAX_CHARACTERS, ORDER_NAMES, Notice
from broadcastd.script.plain_text import paragraphs_of

DRILL, DRILL_OVER = "これは、訓練です。", "以上は、訓練の放送でした。"
CALL_MORAS = 160  # about 19 s
MORAS_A_SECOND = 8.4

_ACTION = re.compile(
    "(?:避難|逃げ|安全|命を守|身を守).*(?:ください|下さい|ましょう|お願い|こと。?$)"
)
_REQUEST = re.compile("ください|下さい|ましょう")
_WHERE = re.compile("対象|発令(?:地区|地域|区域)|全域")
_LABEL = re.compile(r"[^。!?]{0,8}(?:対象|地区|地域|区域)[\W]*")
_TITLE_WORDS = re.compile(
    rf"警戒レベル\s*\d|{ORDER}|[のをが]?発令|しました|について|の?お知らせ|\W"
)

# A district's name has kana only if it ends as such names do, and is no time and no order.
_NAME = (
    rf"(?![^、,・ ]*?(?:\d[時分日]|レベル|{ORDER}))"
    r"(?:[ぁ-ゖ]{2,5}[一-鿿]{0,3}(?:町|地区|台|丘|区))?"
    r"(?:[一-鿿々ァ-ヺー0-9A-Za-z]|\([^()]{1,12}\)|(?<=[一-鿿])(?:が(?=[丘谷浜崎])"
    r"|の(?=[一-鿿])(?!全域|一部|皆|方|住民|各|[^、]{0,10}区域)))*"
    r"(?<![、,・ ])"
)
_LIST = re.compile(rf"(?<![^、,:\s】\]はに])(?=[^、,・\s])(?:{_NAME}[、,・ ]+){{3,}}{_NAME}")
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
                sentences[-1] += f"、{sentence.lstrip('・-*●○ ')}"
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
    return [DRILL, heading] if notice.drill else [heading]


def call_of(notice: Notice, now: datetime) -> list[str]:
    """The issuer, the level, the districts, the action and the time of issue, in 20 s."""
    opening, closing = heading_of(notice), [_source(notice, now), *[DRILL][: notice.drill]]
    room = CALL_MORAS - moras_in([*opening, *closing])
    own = [each for each in own_sentences(notice, now) if not _is_title(each, notice)]
    return [*opening, *_fitted(own, room), *closing]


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
        *[DRILL_OVER][: notice.drill],
    ]


def moras_in(sentences: Sequence[str]) -> float:
    """Roughly, since the daemon has no lexicon. A pause counts as the moras that it would hold."""
    texts = (without_links(each).text for each in sentences)
    return sum(len(each) + 0.9 * len(re.findall(r"[一-鿿\d、]", each)) + 3 for each in texts)


def seconds_of(sentences: Sequence[str]) -> float:
    return moras_in(sentences) / MORAS_A_SECOND


def _fitted(sentences: Sequence[str], room: float) -> list[str]:
    if moras_in(sentences) <= room:
        return list(sentences)
    needed = _most_needed(sentences)
    ways = ([_shortened(sentences[n], most) for n in needed] for most in (99, 6, 4, 3, 2, 1))
    for wording in ways:
        if moras_in(wording) <= room:
            break
    chosen: dict[int, str] = {}
    for number, sentence in zip(needed, wording, strict=True):
        if moras_in([*chosen.values(), sentence]) <= room:
            chosen[number] = sentence
    return [chosen[number] for number in sorted(chosen)]


def _most_needed(sentences: Sequence[str]) -> list[int]:
    """The numbers of those that say what to do, what is issued, and where."""

    def first(*patterns: re.Pattern[str] | str) -> Iterator[int]:
        found = (n for p in patterns for n, each in enumerate(sentences) if re.search(p, each))
        if (number := next(found, None)) is not None:
            yield number

    naming = first(f"(?:{ORDER}).*(?:発令|解除)|解除", ORDER, "^(?!こちらは)")
    return list(dict.fromkeys([*first(_ACTION, _REQUEST), *first(_WHERE), *naming]))


def _shortened(sentence: str, most: int) -> str:
    def shorten(found: re.Match[str]) -> str:
        names = re.split("[、,・ ]+", found[0])
        return found[0] if len(names) <= most else "、".join(names[:most]) + "など"

    return re.sub("などなど", "など", _LIST.sub(shorten, sentence))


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
