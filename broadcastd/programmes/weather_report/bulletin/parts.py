"""The two parts of a bulletin, found and dated by their own headers."""

import re
from dataclasses import dataclass
from datetime import datetime

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.decoding import TITLE, NotABulletin
from broadcastd.programmes.weather_report.bulletin.limits import MAX_CHARACTERS, refuse_over
from broadcastd.programmes.weather_report.bulletin.model import JST
from broadcastd.programmes.weather_report.bulletin.source_text import SourceText
from broadcastd.programmes.weather_report.bulletin.vocabulary import CORRECTION, STATIONS

_ERAS = {"令和": 2018, "平成": 1988}  # the year before the first
_STAMP = (
    r"(?:(?:(?P<era>令和|平成)(?P<era_year>元|\d{1,2})|(?P<year>\d{4}))年)?"
    r"(?P<month>\d{1,2})月(?P<day>\d{1,2})日(?:\([日月火水木金土]\))?"
    r"(?:正午|(?P<half>午前|午後)?(?P<hour>\d{1,2})時(?:00分)?)"
)
_MARK = f"(?:{CORRECTION})?"
_OPEN, _CLOSE = r"(【\[<〔「《", r")】\]>〕」》"
_USUAL_REMARK = r"[*※]?(?:臨時|再送|再掲|続報)[版便報]?|第\d{1,2}[報版]"
# Any few words in brackets, unless they are the date or the part's number.
_REMARK = rf"[{_OPEN}](?:(?!その|\d[月日])[^{_OPEN}{_CLOSE}]){{1,20}}[{_CLOSE}]"
_REMARKS = f"(?:{CORRECTION}|{_USUAL_REMARK}|{_REMARK}){{0,3}}"
_NOT_REAL = re.compile(
    "訓練|試験|テスト|(?i:test)|練習|演習|見本|サンプル|(?<!定)例|案|下書|仮"
    "|取り?消|撤回|無効|中止|禁止|不可"
)
_HEADER = re.compile(
    rf"{_MARK}{TITLE}{_REMARKS}(?:放送)?(?:原稿)?{_REMARKS}"
    rf"\(?その(?P<number>[12一二])\)?{_REMARKS}(?:{_STAMP})?"
    # After the date, other words in brackets may belong to the text.
    rf"(?:[{_OPEN}](?:{_USUAL_REMARK}|{_NOT_REAL.pattern})[{_CLOSE}])?"
    # A mark that a place's name follows belongs to that row.
    rf"(?:{CORRECTION}(?!{'|'.join(STATIONS)}|[しいでさの]))?"
)
_PAGE_HEADER = re.compile(rf"\({_STAMP}{_MARK}\)")
_END_OF_PART_1 = re.compile(rf"(?:{_STAMP})?(?:{CORRECTION})?その[1一](?:終わ?|おわ)り")
_HAS_CONTENT = re.compile(r"風力|漁業気象です|[北南]緯|hPa|では、")


@dataclass(frozen=True, slots=True)
class Part:
    number: int
    observed_at: datetime
    body: SourceText
    corrected: bool  # its title says 訂正


def find_parts(text: str) -> list[Part]:
    refuse_over(MAX_CHARACTERS, len(text), msg("characters"))
    whole = SourceText.of(text)
    headers = list(_HEADER.finditer(whole.text))
    if not headers:
        raise NotABulletin(
            msg(
                "It is not a bulletin: no line reads 漁業気象通報放送原稿 その１ and a date. "
                "Give the agency's text."
            )
        )
    ends = [header.start() for header in headers[1:]] + [len(whole.text)]
    parts = []
    for header, end in zip(headers, ends, strict=True):
        body = whole[header.end() : end]
        # A mail's subject or a page's heading may repeat the header with only a greeting under it.
        if _HAS_CONTENT.search(body.text) or end == len(whole.text):
            _refuse_unless_real(header, whole)
            number = 1 if header["number"] in "1一" else 2
            corrected = bool(re.search(CORRECTION, header[0]))
            parts.append(Part(number, _date(header, whole), body, corrected))
    return parts


def _refuse_unless_real(header: re.Match[str], source: SourceText) -> None:
    if remark := _NOT_REAL.search(header[0]):
        raise BroadcastError(
            msg(
                "The title on line {line} says {remark}, so this may not be a real bulletin. "
                "If it is one, take the remark out.",
                line=source.origins[header.start() + remark.start()].line,
                remark=remark[0],
            )
        )


def content(part: Part) -> SourceText:
    """The body without page headers or end marker, all of which must agree with its date."""
    body = part.body
    stamps = list(_PAGE_HEADER.finditer(body.text))
    end = _END_OF_PART_1.search(body.text) if part.number == 1 else None
    if part.number == 1 and end is None:
        raise BroadcastError(
            msg(
                "Part 1 stops before its last line, その１終わり. Fetch or save the whole bulletin."
            )
        )
    for stamp in [*stamps, end] if end and end["month"] else stamps:
        if (date := _date(stamp, body, part.observed_at.year)) != part.observed_at:
            raise BroadcastError(
                msg(
                    "Line {line} is dated {when}, in a bulletin of {other_when}. "
                    "Two bulletins are mixed: fetch or save it again.",
                    line=body.origins[stamp.start()].line,
                    when=when(date),
                    other_when=when(part.observed_at),
                )
            )
    return body[: end.start() if end else None].sub(_PAGE_HEADER, "")


def postscript(part: Part) -> SourceText:
    """What stands below part 1's last line."""
    end = _END_OF_PART_1.search(part.body.text)
    return part.body[end.end() if end else len(part.body.text) :]


def when(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


def _date(stamp: re.Match[str], source: SourceText, default_year: int = 0) -> datetime:
    year = int(stamp["year"] or default_year)
    if stamp["era"]:
        year = _ERAS[stamp["era"]] + int(stamp["era_year"].replace("元", "1"))
    try:
        if not 1900 < year < 2200:
            raise ValueError(year)
        return datetime(year, int(stamp["month"]), int(stamp["day"]), _hour(stamp), tzinfo=JST)
    except ValueError:
        written = source[stamp.start() :]
        raise BroadcastError(
            msg(
                "Line {line} has no possible date and hour: {excerpt}. "
                "Write them like ２０３０年１月５日正午, or 午後６時.",
                line=written.line,
                excerpt=written.excerpt(26),
            )
        ) from None


def _hour(stamp: re.Match[str]) -> int:
    hour = int(stamp["hour"] or 12)
    if stamp["half"] and hour > 11:
        raise ValueError(msg("午前12時 and 午後12時 are each used for both noon and midnight"))
    return hour + 12 * (stamp["half"] == "午後")
