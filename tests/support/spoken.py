"""Hears numbers in kana, by rules that share nothing with the product's."""

import re

_DIGITS = {
    **dict.fromkeys(("ゼロ", "レー"), 0),
    **dict.fromkeys(("イチ", "イッ"), 1),
    "ニ": 2,
    "サン": 3,
    **dict.fromkeys(("ヨン", "ヨ"), 4),
    "ゴ": 5,
    **dict.fromkeys(("ロク", "ロッ"), 6),
    **dict.fromkeys(("ナナ", "シチ"), 7),
    **dict.fromkeys(("ハチ", "ハッ"), 8),
    **dict.fromkeys(("キュー", "ク"), 9),
}
_PLACES = {1000: "セン|ゼン", 100: "[ヒビピ]ャ[クッ]", 10: "ジュ[ーッ]"}
_DAYS = "ツイタチ フツカ ミッカ ヨッカ イツカ ムイカ ナノカ ヨーカ ココノカ トーカ".split()  # noqa: SIM905
_NATIVE = {**dict(enumerate(_DAYS, 1)), 14: "ジューヨッカ", 20: "ハツカ", 24: "ニジューヨッカ"}
_AFTER = "ド|フン|プン|キロ|メートル|ヘクト|パーセント|ゴー|ジ(?!ュ)|ニチ|カラ|、|。"


def pattern(number):
    """How the number may sound, whatever its counter."""
    parts, rest = [], number
    for size, name in _PLACES.items():
        count, rest = divmod(rest, size)
        if count:
            parts.append(f"{_digit(count) if count > 1 else ''}(?:{name})")
    spoken = "".join(parts) + (_digit(rest) if rest or not number else "")
    native = f"|{_NATIVE[number]}" if number in _NATIVE else ""
    return rf"(?<!ジュー)(?<!ャク)(?:{spoken}(?={_AFTER}){native})"


def says_in_order(kana, numbers):
    """Numbers are as written: "-3" needs 氷点下 before it, and "05hPa" its zero."""
    at = 0
    for written in numbers:
        sign = "ヒョーテンカ" if written.startswith("-") else "(?<!ヒョーテンカ)"
        zero = "ゼロ" if re.fullmatch(r"0\dhPa", written) else ""
        number = int(written.strip("-hPa"))
        found = re.compile(sign + zero + pattern(number)).search(kana, at)
        if not found:
            return False
        at = found.end()
    return True


def _digit(value):
    return f"(?:{'|'.join(kana for kana, digit in _DIGITS.items() if digit == value)})"
