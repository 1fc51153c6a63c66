"""Fishery weather, part 2: prose, split into sentences and grouped into items."""

import re

from broadcastd.errors import BroadcastError
from broadcastd.japanese.spelling import REWRITES
from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.model import Problem
from broadcastd.programmes.weather_report.bulletin.passage import Gap, Passage
from broadcastd.programmes.weather_report.bulletin.screening import screened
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


def with_last_stop(text: str) -> str:
    """Adds a marked 。 if the text ends as a sentence does. One cut elsewhere stays cut."""
    ending = Passage.of(text[-200:]).text
    return f"{text.rstrip()}{_ADDED_STOP}\n" if _ENDS_A_SENTENCE.search(ending) else text


def read_items(part: Passage, problems: list[Problem]) -> tuple[tuple[str, ...], ...]:
    if part.text.endswith(_ADDED_STOP):
        message = "the last sentence has no 。; check that nothing is missing below it."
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
            message = f"{sentence.excerpt()} is read as written, and so is what it corrects."
            problems.append(Problem(line=sentence.line, message=message))
    return tuple(tuple(item) for item in items)


def points_back(sentence: str) -> bool:
    """Whether it opens as one that goes on about what came before."""
    return bool(_POINTS_BACK.match(sentence))


def _with_plain_spelling(part: Passage) -> Passage:
    # Without its space, 1/4 16:00 would be 1/416:00.
    gaps = [origin.gap for origin in part.origins]
    hour = r"(?<=\d)\d(?=\d?:\d\d)|(?:(?<=/\d)|(?<=/\d\d))\d(?=\d?時)"
    part = part.sub(hour, lambda digit: " " * bool(gaps[digit.start()]) + digit[0])
    part = part.sub(r"(?<=\d),(?=\d{3}(キロ|メートル|hPa|ヘクト|[km]))", "").sub(",", "、")
    part = part.sub(r"(?<=[すん])\.", "。").rewritten(REWRITES).sub(" ", "")
    return part.sub("ヘクトパスカル(?=の)", "hPa")


def _sentences(part: Passage) -> list[Passage]:
    limits.refuse_over(limits.MAX_SENTENCES, part.text.count("。"), "sentences")
    sentences = part.split(stop.end() for stop in re.finditer("。", part.text))
    if sentences and _TRAILER.fullmatch(sentences[-1].text):
        sentences.pop()
    if sentences and not sentences[-1].text.endswith("。"):
        raise BroadcastError(
            f"Part 2 stops in mid-sentence, on line {part.origins[-1].line}. "
            "Fetch or save the whole bulletin, with nothing below it."
        )
    sentences = [sentence for sentence in sentences if sentence.text != "。"]
    if not sentences:
        raise BroadcastError("Part 2 has no fishery weather. Fetch or save the whole bulletin.")
    longest = max(len(sentence.text) for sentence in sentences)
    limits.refuse_over(limits.MAX_SENTENCE_CHARACTERS, longest, "characters in one sentence")
    return sentences


def _indents_survive(sentences: list[Passage]) -> bool:
    """False once an editor has stripped or rewrapped the lines: then the words must tell."""
    stray = any(origin.gap is Gap.INDENT for s in sentences for origin in s.origins[1:])
    sure_openers = [s for s in sentences if _opens_item(s.text) and _PRESSURE_SYSTEM.search(s.text)]
    return not stray and all(map(_is_indented, [sentences[0], *sure_openers]))


def _is_indented(sentence: Passage) -> bool:
    return sentence.origins[0].gap is Gap.INDENT


def _opens_item(sentence: str) -> bool:
    return bool(_STANDS_ALONE.search(sentence)) or not points_back(sentence)
