"""Fishery weather, part 2: prose in sentences and items, with impossible values taken out."""

import re
from dataclasses import dataclass
from functools import partial

from broadcastd.errors import BroadcastError
from broadcastd.japanese.spelling import REWRITES
from broadcastd.japanese.typed import DASHES
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.model import Problem
from broadcastd.programmes.weather_report.bulletin.source_text import Gap, SourceText
from broadcastd.programmes.weather_report.bulletin.vocabulary import CORRECTION

_POINTS_BACK = re.compile(
    r"中心|同じ|最大|今後\d|予報円|暴風域|強風域|風速|また|又|なお|尚|さらに|更に|ただし|一方"
    r"|[こそ](の|こ|れ)"
)

_LINK = re.compile(r"^(つづ|続)いて、?漁業気象です。")
# What may follow the last sentence: a sign-off, or a footer with no Japanese in it.
_TRAILER = re.compile(r"(以上|.{0,20}その2終わ?り)?[ -~©]*")
_ENDS_A_SENTENCE = re.compile("(ます|です|ません|ました|でした|ください|下さい|でしょう)$")
_ADDED_STOP = "[。]"  # kept in the bulletin's text, so that reading it again gives the warning too
_STANDS_ALONE = re.compile(r"等圧線は|^(なお|尚)、?台風第\d+号は.{0,12}現在")
_PRESSURE_SYSTEM = re.compile(r"には、\d+hPaの")

DAMAGE = "\ufffd"  # a sentence that holds this is not spoken

_N = r"(?<![\d.])(-?[\d.]+)"
_NOT_A_CHANGE = "(?!(?:以上|ほど|程度)?も?(?:[下上]が|低下|上昇|[低高]く))"
_MINUTES = range(60)
_WIND_SPEED = limits.WIND_SPEED_MS

_STRAY = r"(?:(?!hPa)(?<!h)(?<!hP)[^\d\sぁ-ヿ一-龥々、。()「」.%~〜-])"
_TELEPHONE = (
    rf"(?<![0-9.{DASHES}])(?:0[0-9]{{1,4}}[{DASHES}][0-9]{{1,4}}[{DASHES}][0-9]{{3,4}}|0[0-9]{{9,10}}"
    rf"|(?:(?<=電話)|(?<=電話は)|(?<=電話番号)|(?<=電話番号は)|(?<=郵便番号)|(?<=内線))"
    rf"[0-9]{{2,}}(?:[{DASHES}][0-9]+)*(?!番))(?![0-9])"
)
_GARBLED = re.compile(
    rf"[\d.]*[{DAMAGE}\x00-\x1f\x7f-\x9f\ue000-\uf8ff][\d.]*"  # bytes that were no text
    rf"|[\d.]+(?:{_STRAY}+[\d.]*)+|{_STRAY}+[\d.]+"  # 9?0
    rf"|{_STRAY}+(?=度|分|キロ|メートル|hPa)|\d+-[\d-]+|\d{{6,}}"
    r"|(?<=[北南]緯|[東西]経)(?!不明|-?\d+(?:\.\d+)?[度、)])[^、]"  # a coordinate with no number
)


def with_last_stop(text: str) -> str:
    """Adds a marked 。 if the text ends as a sentence does. One cut elsewhere stays cut."""
    ending = SourceText.of(text[-200:]).text
    return f"{text.rstrip()}{_ADDED_STOP}\n" if _ENDS_A_SENTENCE.search(ending) else text


def read_items(part: SourceText, problems: list[Problem]) -> tuple[tuple[str, ...], ...]:
    if part.text.endswith(_ADDED_STOP):
        message = msg("the last sentence has no 。; check that nothing is missing below it.")
        problems.append(Problem(line=part.origins[-1].line, message=message))
        part = part.sub(re.escape(_ADDED_STOP), "。")
    sentences = _sentences(_with_plain_spelling(part).sub(_LINK, ""))
    by_indent = _indents_survive(sentences)
    items: list[list[str]] = []
    for sentence in sentences:
        if not items or (_is_indented(sentence) if by_indent else _opens_item(sentence.text)):
            items.append([])
        items[-1].append(screened(sentence, problems))
        if re.match(CORRECTION, sentence.text):
            message = msg(
                "{excerpt} is read as written, and so is what it corrects.",
                excerpt=sentence.excerpt(),
            )
            problems.append(Problem(line=sentence.line, message=message))
    return tuple(tuple(item) for item in items)


def points_back(sentence: str) -> bool:
    """Whether its first words refer to an earlier sentence, as 中心 and また do."""
    return bool(_POINTS_BACK.match(sentence))


def _with_plain_spelling(part: SourceText) -> SourceText:
    # Without its space, 1/4 16:00 would be 1/416:00.
    gaps = [origin.gap for origin in part.origins]
    hour = r"(?<=\d)\d(?=\d?:\d\d)|(?:(?<=/\d)|(?<=/\d\d))\d(?=\d?時)"
    part = part.sub(hour, lambda digit: " " * bool(gaps[digit.start()]) + digit[0])
    part = part.sub(r"(?<=\d),(?=\d{3}(キロ|メートル|hPa|ヘクト|[km]))", "").sub(",", "、")
    part = part.sub(r"(?<=[すん])\.", "。").rewritten(REWRITES).sub(" ", "")
    return part.sub("ヘクトパスカル(?=の)", "hPa")


def _sentences(part: SourceText) -> list[SourceText]:
    limits.refuse_over(limits.MAX_SENTENCES, part.text.count("。"), msg("sentences"))
    sentences = part.split(stop.end() for stop in re.finditer("。", part.text))
    if sentences and _TRAILER.fullmatch(sentences[-1].text):
        sentences.pop()
    if sentences and not sentences[-1].text.endswith("。"):
        raise BroadcastError(
            msg(
                "Part 2 stops in mid-sentence, on line {line}. "
                "Fetch or save the whole bulletin, with nothing below it.",
                line=part.origins[-1].line,
            )
        )
    sentences = [sentence for sentence in sentences if sentence.text != "。"]
    if not sentences:
        raise BroadcastError(
            msg("Part 2 has no fishery weather. Fetch or save the whole bulletin.")
        )
    longest = max(len(sentence.text) for sentence in sentences)
    limits.refuse_over(limits.MAX_SENTENCE_CHARACTERS, longest, msg("characters in one sentence"))
    return sentences


def _indents_survive(sentences: list[SourceText]) -> bool:
    """False if an editor has stripped or rewrapped the lines. Items are then found by wording."""
    stray = any(origin.gap is Gap.INDENT for s in sentences for origin in s.origins[1:])
    sure_openers = [s for s in sentences if _opens_item(s.text) and _PRESSURE_SYSTEM.search(s.text)]
    return not stray and all(map(_is_indented, [sentences[0], *sure_openers]))


def _is_indented(sentence: SourceText) -> bool:
    return sentence.origins[0].gap is Gap.INDENT


def _opens_item(sentence: str) -> bool:
    return bool(_STANDS_ALONE.search(sentence)) or not points_back(sentence)


@dataclass(frozen=True, slots=True)
class _Rule:
    pattern: str  # its groups are numbers, each of which must lie in its range
    ranges: tuple[range, ...]
    instead: str


_RULES = (
    _Rule(rf"(?<=[北南]緯){_N}度(?:{_N}分)?", (limits.LATITUDE, _MINUTES), "不明"),
    _Rule(rf"(?<=[東西]経){_N}度(?:{_N}分)?", (limits.LONGITUDE, _MINUTES), "不明"),
    _Rule(rf"(?:(?<=\()|(?<=\([北南]緯)){_N}(?=、)", (limits.LATITUDE,), "不明"),
    _Rule(rf"(?:(?<=、)|(?<=[東西]経)){_N}(?=\))", (limits.LONGITUDE,), "不明"),
    _Rule(
        rf"(?:気圧)?{_N}(?:hPa|ヘクトパスカル){_NOT_A_CHANGE}", (limits.PRESSURE_HPA,), "気圧不明"
    ),
    _Rule(rf"(?:毎時)?{_N}キロ(?=で(?:進|移動))", (range(1, 201),), "速さ不明"),
    _Rule(rf"(?!0\.\d){_N}キロ", (range(1, 5001),), "距離不明"),
    _Rule(rf"風速は?{_N}から{_N}メートル", (_WIND_SPEED,) * 2, "風速不明"),
    _Rule(rf"{_N}から{_N}メートル(?=の.{{0,12}}風)", (_WIND_SPEED,) * 2, "風速不明"),
    _Rule(rf"(?<=風速は){_N}メートル", (_WIND_SPEED,), "不明"),
    _Rule(
        rf"(?:風速{_N}メートル(?:以上)?|{_N}メートル(?=の.{{0,9}}風))",
        (_WIND_SPEED,) * 2,
        "風速不明",
    ),
    _Rule(rf"(?<=風力){_N}", (limits.FORCE,), "不明"),
    _Rule(rf"{_N}パーセント(?=の確率)", (range(1, 101),), "不明"),
    _Rule(rf"(?<=確率は){_N}パーセント", (range(101),), "不明"),
    _Rule(rf"第{_N}号", (range(1, 100),), "番号不明"),
    _Rule(rf"{_N}時間", (range(1, 241),), "不明の時間"),
    _Rule(rf"{_N}日(?=正午|午[前後])", (range(1, 32),), "日付不明の"),
    _Rule(rf"午[前後]{_N}時", (range(13),), "時刻不明"),
)


def screened(sentence: SourceText, problems: list[Problem]) -> str:
    def mask(rule: _Rule, match: re.Match[str]) -> str:
        if all(map(_is_within, match.groups(), rule.ranges)):
            return match[0]
        message = msg(
            "{excerpt} is impossible", excerpt=sentence[match.start() :].excerpt(len(match[0]))
        )
        line = sentence.origins[match.start()].line
        problems.append(
            Problem(
                line=line,
                message=msg(
                    "{message}; it is spoken as {instead}.", message=message, instead=rule.instead
                ),
            )
        )
        return rule.instead

    # A telephone number is long and has dashes, and is not garbled for that.
    if garbled := _GARBLED.search(re.sub(_TELEPHONE, lambda m: "話" * len(m[0]), sentence.text)):
        where = sentence[max(garbled.start() - 4, 0) :]
        message = msg(
            "{excerpt} is garbled; the sentence is announced as unavailable.",
            excerpt=where.excerpt(16),
        )
        problems.append(Problem(line=sentence.origins[garbled.start()].line, message=message))
        sentence = sentence.sub(_GARBLED, DAMAGE)
    for rule in _RULES:
        sentence = sentence.sub(rule.pattern, partial(mask, rule))
    return sentence.text


def _is_within(number: str | None, allowed: range) -> bool:
    try:
        return number is None or allowed[0] <= float(number) <= allowed[-1]
    except ValueError:
        return False
