"""The short forms of a town's notices, spelled out: R8.12.26, 支所2F, ¥500 and 2万9千.

The agency's bulletins have none of these, and are not rewritten by them.
"""

import re
from collections.abc import Callable

_MONTH, _DAY = "(0?[1-9]|1[0-2])", "(0?[1-9]|[12][0-9]|3[01])"
_ERA = "(?:(?<![A-Za-z])([RHS])|(令和|平成|昭和))"
_ERA_YEAR, _ERAS = "(0?[1-9]|[1-6][0-9]|元)", {"R": "令和", "H": "平成", "S": "昭和"}
_NUMBER = r"[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?"
_AMOUNT = rf"(?<![0-9.,])(?:約|およそ)?{_NUMBER}(?:(?:から|[-~〜]){_NUMBER})?"
_GROUP = "[1-9],[0-9]{3}|[1-9]千|[0-9]{1,4}"
# The case of a letter matters: 5G and 2T are no weights.
_UNITS = {
    "km2": "平方キロメートル",
    "m2": "平方メートル",
    "m3": "立方メートル",
    "ha": "ヘクタール",
    "t": "トン",
    "[kK]g|KG": "キログラム",
    "mg": "ミリグラム",
    "g": "グラム",
    "m[lL]|cc": "ミリリットル",
    "[lL]": "リットル",
    "kW": "キロワット",
    "MHz": "メガヘルツ",
    "kHz": "キロヘルツ",
    "F": "階",
}


def _era_year(found: re.Match[str]) -> str:
    year = found[3].lstrip("0")
    return f"{found[2] or _ERAS[found[1]]}{'元' if year == '1' else year}年"


def _era_date(found: re.Match[str]) -> str:
    return f"{_era_year(found)}{int(found[5])}月{int(found[6])}日"


def _speed(found: re.Match[str]) -> str:
    """The wind's is known to be by the second, and forecasters do not say so."""
    before, after = found.string[: found.start()].rpartition("。")[2], found.string[found.end() :]
    is_known = re.search("風|毎秒|秒速", before) or re.match("の.{0,4}風", after)
    return f"{'' if is_known else '毎秒'}{found[1]}メートル"


def _myriads(found: re.Match[str]) -> str:
    written = (each or "0" for each in found.groups())
    values = (int(each.replace(",", "").replace("千", "000")) for each in written)
    return str(sum(value * size for value, size in zip(values, (10**8, 10**4, 1), strict=True)))


_RULES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"(?:電話)?[☎☏✆📞]:? ?(?=[0-9(])": "電話",
    r"[☎☏〒](?!:? ?[0-9(])": " ",
    r"郵便番号 ?(?=〒)": "",
    r"(?<![A-Za-z])(?i:fax)(?![A-Za-z])\.?": "ファックス",
    r"#(?=[0-9]{4})": "シャープ",
    r"(?<![A-Za-z])(?:No\.? ?|#)(?=[0-9])": "ナンバー",
    rf"{_ERA}{_ERA_YEAR}([./-]){_MONTH}\4{_DAY}(?![0-9])": _era_date,
    rf"(?<![A-Za-z])([RHS])(){_ERA_YEAR}年": _era_year,
    r"(?<![A-Za-z])A\.?M\.? ?(?=[0-9]{1,2}[:時])": "午前",
    r"(?<![A-Za-z])P\.?M\.? ?(?=[0-9]{1,2}[:時])": "午後",
    rf"({_AMOUNT}) ?(?:m|メートル)[/∕](?:s|sec|秒)(?![a-z])": _speed,
    rf"(?:毎秒)?({_AMOUNT}) ?m3[/∕](?:s|秒)(?![a-z])": r"毎秒\1立方メートル",
    r"(?<![A-Za-z])B([1-9])(?:F(?![A-Za-z])|階)": r"地下\1階",
    **{rf"(?<=[0-9]) ?(?:{short})(?![A-Za-z0-9])": word for short, word in _UNITS.items()},
    rf"(?<![0-9.,])(?:({_GROUP})億)?({_GROUP})万({_GROUP})?(?![0-9十百千]|[.,][0-9])": _myriads,
    rf"[¥\\] ?({_NUMBER})(?:円|-(?![0-9]))?": r"\1円",
    rf"\$ ?({_NUMBER})": r"\1ドル",
    rf"(?<=\w)[▲△](?={_NUMBER}(?:[度°%円]|パーセント))": "マイナス",
    r"(?<=[0-9a-zァ-ヶ]) ?× ?(?=[0-9])": "かける",
    r"(?<=\w) ?& ?(?=\w)": "アンド",
    r"(?<=\w)(?<!震度[56])\+(?=\w)": "プラス",
    r"(?<![0-9月])1日(?=分|に?[0-9]+(?:[回人本食個便]|リットル))": "一日",
}
_COMPILED = [(re.compile(pattern), new) for pattern, new in _RULES.items()]


def without_short_forms(text: str) -> str:
    """The text must be in NFKC."""
    for pattern, new in _COMPILED:
        text = pattern.sub(new, text)
    return text
