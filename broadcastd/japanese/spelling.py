"""Rewrites what people type into what an announcer says: 15〜20m/s becomes 15から20メートル.

No rule changes a value. A form that could mean two things, such as a bare 1/4, is left alone.
"""

import re
from collections.abc import Callable

from broadcastd.japanese.short_forms import without_short_forms
from broadcastd.japanese.typed import DASHES, normalised

Rewrite = tuple[re.Pattern[str], Callable[[re.Match[str]], str]]


def _rule(pattern: str, new: str | Callable[[re.Match[str]], str]) -> Rewrite:
    return re.compile(pattern), (lambda found: found.expand(new)) if isinstance(new, str) else new


# Kanji numerals

_DIGITS = dict(zip("〇一二三四五六七八九零", "01234567890", strict=True))
_PLACES = {"十": 10, "百": 100, "千": 1000}
_KANJI = "〇零一二三四五六七八九十百千万"
# 数十 and 何百 are no exact numbers.
_NUMERAL = rf"(?<![0-9.{_KANJI}数何幾])[0-9{_KANJI}]+(?:[点・][〇零一二三四五六七八九]+)?"
# No number is written so: the kanji ends a word, as in 唯一5メートル, or is a mistyped dash.
_TWO_SCRIPTS = re.compile("[一二三四五六七八九][0-9]|[0-9][一二三四五六七八九]")
_MEASURE = "度|分|秒|時|号|キロ|メートル|センチ|ミリ|ノット|海里|パーセント|ヘクト|[a-z%°]"
# Words that only look like a number and its measure: 十分 is "enough", 一時 "for a while".
_IDIOM = re.compile(
    r"(?<![度時])十分(?!間|後|前|ごと|おき)"
    r"|(?<!午[前後])一時(?!間|現在|[0-9〇一二三四五十]+分)"
    r"|(?<![緯経温下スa-])一度"
)


def _kanji_value(written: str) -> str | None:
    """四十, 一〇〇四 or 3千 in digits. None if it is no single number, like 五六 for "5 or 6"."""
    if _TWO_SCRIPTS.search(written):
        return None
    whole, *fraction = re.split("[点・]", "".join(_DIGITS.get(c, c) for c in written))
    if whole.isdigit():
        return ".".join([whole, *fraction])
    below_myriad = r"(?:\d?千)?(?:\d?百)?(?:\d?十)?\d?|\d{1,4}"
    if not re.fullmatch(rf"(?:(?!万)(?:{below_myriad})万)?(?:{below_myriad})", whole):
        return None
    total = 0
    for group in whole.split("万"):
        terms = re.findall(r"(?=.)(\d*)([十百千]?)", group)
        total = total * 10_000 + sum(int(n or 1) * _PLACES.get(place, 1) for n, place in terms)
    return ".".join([str(total), *fraction])


def _in_digits(found: re.Match[str]) -> str:
    return _kanji_value(found[0]) or found[0]


def _measured(found: re.Match[str]) -> str:
    is_rough = len(found[0]) == 2 and found[0] in "一二三四五六七八九"
    return found[0] if is_rough or _IDIOM.match(found.string, found.start()) else _in_digits(found)


NUMERALS = (
    _rule(
        rf"(?:(?<=[北南]緯|[東西]経|風力|震度)|(?<=マグニチュード)){_NUMERAL}(?![時部帯])",
        _in_digits,
    ),
    _rule(rf"(?<=[北南]緯|[東西]経){_NUMERAL}", _in_digits),
    _rule(rf"(?<=\(){_NUMERAL}(?=[、,])|(?<=[、,]){_NUMERAL}(?=\))", _in_digits),
    _rule(rf"{_NUMERAL}(?=(?:(?:から|[~〜]){_NUMERAL})?(?:{_MEASURE}))", _measured),
    _rule(rf"{_NUMERAL}(?=月[0-9{_KANJI}]+日|日(?:正午|午[前後]))", _in_digits),
    _rule(rf"(?<=[0-9]月){_NUMERAL}(?=日)", _in_digits),
)

# Dates, times and telephone numbers

_MONTH, _DAY = "(0?[1-9]|1[0-2])", "(0?[1-9]|[12][0-9]|3[01])"
_WEEKDAY = r"\(([日月火水木金土])(?:曜日?)?(?:[・、,]?(祝)日?)?\)"
_DATE_FOLLOWS = re.compile(rf" ?(?:{_WEEKDAY}|[0-9]+[:時]|午[前後]|正午|から|まで|現在|以降|[~〜])")


def _short_date(found: re.Match[str]) -> str:
    """1/4 may be a fraction, so it is a date only where its form or its neighbours say so."""
    month, day = found[1], found[2]
    could_be_fraction = int(month) < int(day) <= 10 and "0" not in (month[0], day[0])
    ends_range = found.string.endswith(("から", "~", "〜"), 0, found.start())
    if could_be_fraction and not ends_range and not _DATE_FOLLOWS.match(found.string, found.end()):
        return found[0]
    return f"{int(month)}月{int(day)}日"


def _clock_time(found: re.Match[str]) -> str:
    hour, minute, second = (int(part or 0) for part in found.groups())
    return f"{hour}時" + f"{minute}分" * bool(minute or second) + f"{second}秒" * bool(second)


_CALENDAR = (
    _rule(r"(?<![A-Za-z])(?i:tel)[.:]? ?(?=[0-9(])|[☎☏] ?", "電話"),
    _rule(r"〒 ?", "郵便番号"),
    _rule(r"(?<![0-9])\(?(0[0-9]{1,4})[()]([0-9]{1,4})[-)]([0-9]{3,4})(?![0-9])", r"\1-\2-\3"),
    _rule(
        rf"(?<![0-9./-])((?:19|20)[0-9]{{2}})([-/.]){_MONTH}\2{_DAY}(?![0-9/])",
        lambda found: f"{found[1]}年{int(found[3])}月{int(found[4])}日",
    ),
    _rule(rf"(?<![0-9./]){_MONTH}/{_DAY}(?![0-9/])", _short_date),
    _rule(rf"(?<=[0-9]日) ?{_WEEKDAY}", lambda found: f"{found[1]}曜日" + "祝日" * bool(found[2])),
    _rule(r"(?<![0-9:])([01]?[0-9]|2[0-4]):([0-5][0-9])(?::([0-5][0-9]))?(?![0-9:])", _clock_time),
    _rule(r"(?<=日) (?=[0-9]{1,2}時)", ""),
    _rule(rf"(?<=[0-9][時分])[{DASHES}](?=[0-9]{{1,2}}時)", "から"),
)

# Units, signs and ranges

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_AMOUNT = rf"(?<![0-9.,])(?:[0-9]{{1,3}},)?{_NUMBER}(?:から{_NUMBER})?"
_PER_HOUR = "[/∕](?:h|hr|時間?)"
_UNITS = {
    r"(?:m|メートル)(?:[/∕](?:s|sec|秒))|m": "メートル",
    "km": "キロ",
    "cm": "センチ",
    "mm": "ミリ",
    "kts?|kn|knots?": "ノット",
    "nm": "海里",
    "hpa|mb|mbar|ミリバール": "hPa",
    "°c|度c|°": "度",
    "%": "パーセント",
}
_HEMISPHERES = {"N": "北緯", "S": "南緯", "E": "東経", "W": "西経"}


def _dashed_range(found: re.Match[str]) -> str:
    return f"{found[1]}から{found[2]}" if float(found[1]) < float(found[2]) else found[0]


def _position(found: re.Match[str]) -> str:
    degrees, minutes, side = found.groups()
    return f"{_HEMISPHERES[side]}{degrees}度" + (f"{minutes}分" if minutes else "")


UNITS = tuple(
    _rule(rf"(?<=[0-9]) ?(?i:{written})(?![A-Za-z/∕])", spoken)
    for written, spoken in _UNITS.items()
)
_AMOUNTS = (
    _rule(r"(?<=[^\sぁ-ゖ、。(]) ?[~〜] ?|(?<=[ぁ-ゖ]) ?[~〜] ?(?=[-−0-9一-鿿])", "から"),
    _rule(
        rf"(?<![0-9.{DASHES}])({_NUMBER})[{DASHES}]({_NUMBER})(?= ?(?:{_MEASURE}|日))",
        _dashed_range,
    ),
    _rule(
        rf"(毎時|時速)?(約|およそ)?({_AMOUNT}) ?"
        rf"(?i:(?:km|キロ(?:メートル)?){_PER_HOUR}|kph)(?![a-z])",
        lambda found: f"{found[1] or '毎時'}{found[2] or ''}{found[3]}キロ",
    ),
    _rule(rf"(?:1時間に)?({_AMOUNT}) ?(?:mm|ミリ){_PER_HOUR}(?![a-z])", r"1時間に\1ミリ"),
    _rule(
        rf"(?:[北南]緯|[東西]経)?(?<![0-9.])({_NUMBER})"
        rf"(?:°(?:([0-9]{{1,2}})['′])?)?([NSEW])(?![A-Za-z])",
        _position,
    ),
    _rule(r"(?<=[0-9])°([0-9]{1,2})['′]", r"度\1分"),
    *UNITS,
    _rule(r"(?<![A-Za-z])M ?(?=[0-9]\.[0-9])", "マグニチュード"),
    _rule(rf"(震度[56])[{DASHES}](?![0-9])", r"\1弱"),
    _rule(r"(震度[56])\+", r"\1強"),
    _rule(r"± ?(?=[0-9])", "プラスマイナス"),
    _rule(r"(?<![0-9])\+ ?(?=[0-9])", "プラス"),
)

# Words whose reading depends on their neighbours

_WORDS = (
    _rule(r"(?<![0-9月])1日(?=間|中|目|後|[あ当]たり|程度|ほど|以[上内])", "一日"),
    _rule(r"(?<![0-9時度])([0-9]+)分の(?=[0-9](?:[ぁ-ゖ、。程以]|$))", r"\1ぶんの"),
    _rule(
        r"(?:(?<=[晴曇雨雪霧雷風])(?<!台風)|(?<=晴れ|曇り|もり|強く|弱く|トル)|(?<=\s))後"
        r"(?=\s|[晴曇雨雪霧雷東西南北0-9]|くもり|みぞれ|ふぶ|やや|時々|一時|強く)",
        "のち",
    ),
)

REWRITES = (*NUMERALS, *_CALENDAR, *_AMOUNTS, *_WORDS)


def spell_out(text: str) -> str:
    """The text in NFKC, with every rule applied in turn. Doing it twice changes nothing more."""
    text = without_short_forms(normalised(text))
    for pattern, rewrite in REWRITES:
        text = pattern.sub(rewrite, text)
    return text
