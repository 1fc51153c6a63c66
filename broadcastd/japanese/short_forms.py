"""The short forms of a town's notices, spelled out: R8.12.26, 支所2F, ¥500 and 2万9千.

The agency's bulletins have none of these, and are not rewritten by them.
"""

import re
from collections.abc import Callable

from broadcastd.japanese.typed import DASHES

_MONTH, _DAY = "(0?[1-9]|1[0-2])", "(0?[1-9]|[12][0-9]|3[01])"
_ERA = "(?:(?<![A-Za-z])([RHS])|(令和|平成|昭和))"
_ERA_YEAR, _ERAS = "(0?[1-9]|[1-6][0-9]|元)", {"R": "令和", "H": "平成", "S": "昭和"}
_NUMBER = r"[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?"
_AMOUNT = rf"(?<![0-9.,])(?:約|およそ)?{_NUMBER}(?:(?:から|[-~〜]){_NUMBER})?"
_GROUP = "[1-9],[0-9]{3}|[1-9]千|[0-9]{1,4}"
_WEEKDAYS = "月火水木金土日"
_MOMENT = rf"(?:[0-9]/[0-9]{{1,2}}|[0-9]:[0-9]{{2}}|[0-9][日時分])(?: ?\([{_WEEKDAYS}]\))?"
_SHARE_OF = re.compile("(?:[用額費金格量体数口]の|[率合][はが:]?)約?$")
_SHARE = re.compile(
    "以[内上下]|未満|程度|相当|を(?:補助|助成|負担)|に(?:減|な[るり]|縮)|の(?:額|量)"
)
_DATED = re.compile(
    "期限|期間|締め?切|収集|開催|実施|休[館業みん]|受付|予定|開始|延期|曜|[0-9]/[0-9]"
)
# The case of a letter matters: 5G and 2T are no weights.
_UNITS = {
    "km2": "平方キロメートル",
    "m2": "平方メートル",
    "m3": "立方メートル",
    "ha": "ヘクタール",
    "t": "トン",
    "[kK]g|KG": "キログラム",
    "μg": "マイクログラム",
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


def _slashed(found: re.Match[str]) -> str:
    """1/4 is a fraction or a date, as its neighbours say. If they do not, it stays as it is."""
    before, after = found.string[: found.start()], found.string[found.end() :]
    first, second = int(found[1]), int(found[2])
    if first < second and (_SHARE_OF.search(before) or _SHARE.match(after)):
        return f"{second}ぶんの{first}"
    is_date = first <= 12 and second <= 31 and _DATED.search(before + after)
    return f"{first}月{second}日" if is_date and first and second else found[0]


def _weekdays(found: re.Match[str]) -> str:
    return re.sub(f"[{_WEEKDAYS}](?!曜)", r"\g<0>曜", found[0])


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
    rf"({_MOMENT}) ?[{DASHES}ー] ?(?=[0-9]{{1,2}}(?:/[0-9]|[月日]))": r"\1〜",
    rf"([0-9]([人円歳回個本件年月階名]))[{DASHES}](?=[0-9]+\2)": r"\1〜",
    r"(?<![0-9./])([0-9]{1,2})/([0-9]{1,2})(?![0-9/.])": _slashed,
    rf"(?<![0-9一-鿿])[{_WEEKDAYS}](?:[・、,/~〜][{_WEEKDAYS}])+(?![一-鿿])": _weekdays,
    rf"(?<=毎週)[{_WEEKDAYS}](?:[・、,/~〜][{_WEEKDAYS}])*(?![一-鿿])": _weekdays,
    r"(?<![A-Za-z])[Pp]\.? ?([0-9]+(?:[~〜][0-9]+)?)(?![0-9A-Za-z])": r"\1ページ",
    r"(?<=[gL円])/m2": "まい平方メートル",
    r"(?<=[gL円])/m3": "まい立方メートル",
    rf"({_AMOUNT}) ?(?:m|メートル)[/∕](?:s|sec|秒)(?![a-z])": _speed,
    rf"(?:毎秒)?({_AMOUNT}) ?m3[/∕](?:s|秒)(?![a-z])": r"毎秒\1立方メートル",
    r"(?<![A-Za-z])B([1-9])(?:F(?![A-Za-z])|階)": r"地下\1階",
    **{rf"(?<=[0-9]) ?(?:{short})(?![A-Za-z0-9])": word for short, word in _UNITS.items()},
    rf"(?<![0-9.,])(?:({_GROUP})億)?({_GROUP})万({_GROUP})?(?![0-9十百千]|[.,][0-9])": _myriads,
    rf"[¥\\] ?({_NUMBER})(?:円|-(?![0-9]))?": r"\1円",
    rf"\$ ?({_NUMBER})": r"\1ドル",
    r"(?<=[はが])[▲△](?=[0-9])": "マイナス",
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
