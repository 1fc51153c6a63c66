"""Chances of rain and temperatures. Equal values that stand side by side are said once."""

import re
from collections.abc import Callable, Iterator, Sequence

from broadcastd.programmes.jma_xml.predictions import Prediction
from broadcastd.programmes.jma_xml.script.telegraphic import hour_name
from broadcastd.script.filling import Filling

# The agency's 明け方 ends at 6, its 夕方 at 18, and its 夜 lasts from 18 to 24.
_SPANS = {
    (0, 6): "明け方まで",
    (6, 12): "午前",
    (12, 18): "午後",
    (18, 24): "夜は",
    (0, 12): "正午まで",
    (6, 18): "午前と午後は",
    (12, 24): "午後と夜は",
    (0, 18): "夕方まで",
    (6, 24): "朝から夜まで",
    (0, 24): "一日を通して",
}


def chances_of_rain(rows: Sequence[Prediction], *, with_spans: bool) -> Iterator[Filling]:
    for run in runs(rows, lambda one, other: one.end == other.start and one.text == other.text):
        start, end = run[0].start.hour, run[-1].end.hour or 24
        if with_spans:
            until = "夜遅く" if end == 24 else hour_name(end)
            yield "span", _SPANS.get((start, end), f"{hour_name(start)}から{until}まで")
        yield _whole("percent", run[0].text)


def readings(rows: Sequence[Prediction]) -> Iterator[Filling]:
    for run in runs(rows, lambda one, other: one.text == other.text):
        for row in run:
            is_next_day = row.start.date() > rows[0].start.date()
            yield "moment", ("翌日の" if is_next_day else "") + hour_name(row.start.hour)
        yield degrees(run[0])


def degrees(row: Prediction) -> Filling:
    if re.fullmatch(r"-[1-9]\d?", row.text):
        return "frost", -int(row.text)
    return _whole("degrees", "0" if row.text == "-0" else row.text)


def runs(
    rows: Sequence[Prediction], goes_on: Callable[[Prediction, Prediction], bool]
) -> list[list[Prediction]]:
    found: list[list[Prediction]] = []
    for row in rows:
        if found and goes_on(found[-1][-1], row):
            found[-1].append(row)
        else:
            found.append([row])
    return found


def _whole(variable: str, text: str) -> Filling:
    """A value that is not a whole number is not guessed at."""
    return (variable, int(text)) if re.fullmatch(r"[0-9]{1,3}", text) else ("unknown", "不明")
