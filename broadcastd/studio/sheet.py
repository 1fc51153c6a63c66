"""The script for a booth with its own recorder: a page to print, and a spreadsheet."""

import csv
import io
from collections.abc import Sequence
from html import escape
from importlib import resources

from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.notation import format_reading
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes import Take

_FORMULA_STARTS = tuple("=+-@\t\r")


def wording(line: Line) -> str:
    return "…" * line.continues + line.text


def reading(line: Line) -> str:
    """With a space between accent phrases, and ' where each one falls."""
    return " ".join(_accented(phrase) + phrase.end.value for phrase in line.phrases)


def page(takes: Sequence[Take]) -> str:
    rows = "\n".join(
        f'<tr><td class="number">{number}<td class="line">{_ruby(take.line)}'
        f'<td class="file">{escape(take.id)}.wav<td class="tick">☐'
        for number, take in enumerate(takes, start=1)
    )
    blank = resources.files(__package__).joinpath("sheet.html").read_text(encoding="utf-8")
    return blank.replace("<!-- lines -->", rows)


def spreadsheet(takes: Sequence[Take]) -> bytes:
    """Excel needs the byte order mark for Japanese, and would read a bare id as a number."""
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(("number", "file", "text", "reading"))
    for number, take in enumerate(takes, start=1):
        cells = (f"{take.id}.wav", wording(take.line), reading(take.line))
        writer.writerow((number, *("'" * c.startswith(_FORMULA_STARTS) + c for c in cells)))
    return table.getvalue().encode("utf-8-sig")


def _accented(phrase: Phrase) -> str:
    return " ".join(
        format_reading(Word("", "".join(word.kana for word in group), nucleus(group)))
        for group in accent_phrases(phrase.words)
    )


def _ruby(line: Line) -> str:
    return "…" * line.continues + " ".join(
        f"<span><ruby>{escape(phrase.text)}"
        f"{'<b>|</b>' if phrase.end is Break.MARK else phrase.end.value}"
        f"<rt>{escape(_accented(phrase))}</rt></ruby></span>"
        for phrase in line.phrases
    )
