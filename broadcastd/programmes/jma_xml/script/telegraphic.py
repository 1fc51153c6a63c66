"""The agency's telegraphic style: dividing it into words, and its units and times."""

import re

DIRECTION = "[東西南北]{1,3}(?:(?:又は|または|ないし|から|か)[東西南北]{1,3})*"
DEADLINE = re.compile(r"(\d{1,2})日(\d{1,2})時までに")

_TWO_UNITS = re.compile(
    r"(?P<nautical>(?:[\d.]+(?:から|ないし|[~〜]))?[\d.]+(?:ノット|海里))(?P<limit>以[上下]|未満|)"
    r"\s*\((?P<metric>[^()]*\d(?:メートル|キロ))(?P<own_limit>以[上下]|未満|)\)"
)
_DATE_AND_HOUR = re.compile(r"(?<!\d)(\d{1,2})日(\d{1,2})時(?!間)")
_BELONGS_TO_LAST = re.compile(
    r"\s+(?=(で?は|から|までに?|にかけて|で|を伴[うい]|ふぶく|降る|に達\S+|以[上下]|未満)(\s|$))"
)
_BELONGS_TO_BOTH = re.compile(r"\s+(か|又は|または|ないし)\s+")
_BELONGS_TO_NEXT = re.compile(r"(?<!\S)(時々|一時|非常に|やや)\s+(?!\S*では)")
# Summaries and marine forecasts have no spaces: くもり後一時雨. 午後 and 後半 are single words.
_LATER = "(?<![^晴れ曇り雨雪霧ル風く])後(?![^晴曇く雨雪霧0-9東西南北時一や強非])"
_STANDS_ALONE = re.compile(rf"(所により|{_LATER}|\d+日\d+時までに)|(?=時々|一時(?![的間]))")


def words_of(sentence: str, *, knots: bool = False) -> list[str]:
    """Every word in its order, each with its particle."""
    text = re.sub("[、。()]", " ", in_units(sentence, knots=knots))
    text = _BELONGS_TO_BOTH.sub(r"\1", _BELONGS_TO_LAST.sub("", text))
    words: list[str] = []
    for token in _BELONGS_TO_NEXT.sub(r"\1", text).split():
        is_place = token.endswith("では")
        words += [token] if is_place else filter(None, _STANDS_ALONE.split(token))
    return words


def in_units(text: str, *, knots: bool) -> str:
    """Chooses from 35ノット(18メートル). A value that is given in one unit only stays as it is."""

    def chosen(found: re.Match[str]) -> str:
        metric = found["metric"] + (found["own_limit"] or found["limit"])
        return f"{found['nautical']}{found['limit']} {metric}" if knots else metric

    return _TWO_UNITS.sub(chosen, text)


def hour_name(hour: int) -> str:
    if hour == 12:
        return "正午"
    if hour >= 24:  # 午後12時 could be taken for noon
        return f"{hour}時"
    return f"午前{hour}時" if hour < 12 else f"午後{hour - 12}時"


def with_spoken_hours(text: str) -> str:
    """03日15時 becomes 3日午後3時."""
    return _DATE_AND_HOUR.sub(lambda found: f"{int(found[1])}日{hour_name(int(found[2]))}", text)
