"""A message's title and body, as plain text."""

from collections.abc import Callable, Iterator
from typing import Literal

from pydantic import BaseModel

from broadcastd.daemon.control.replies import printable
from broadcastd.daemon.notify.outbox import News
from broadcastd.messages import joined, listed, msg
from broadcastd.translation import in_japanese

MOST_CHARACTERS = 600  # of a line
# Chat services take these for mentions and markup, even in plain text.
_HARMLESS = str.maketrans("@<>", "＠＜＞")
_LANGUAGES: dict[str, list[Callable[[str], str]]] = {
    "both": [in_japanese, str],
    "ja": [in_japanese],
    "en": [str],
}


class Letter(BaseModel):
    """With no news, it is a trial."""

    station: str
    language: Literal["both", "ja", "en"]
    news: tuple[News, ...] = ()
    left_out: int = 0
    standing: tuple[str, ...] = ()  # the codes of the alarms
    practice: bool = False

    @property
    def kind(self) -> Literal["failure", "warning", "success", "info"]:
        """Apprise's name for its colour or priority."""
        events = {each.event for each in self.news}
        if "raised" in events:
            return "failure"
        return "warning" if "break_in" in events else "success" if events else "info"

    def title(self) -> str:
        order = ("raised", "break_in", "cleared")
        first = min(self.news, key=lambda each: order.index(each.event), default=None)
        title = _heading(first) if first else msg("Trial message")
        if self.news[1:]:
            title = msg("{title}, and {count} more", title=title, count=len(self.news) - 1)
        if self.practice:
            title = msg("Practice: {title}", title=title)
        return _plain(f"[broadcastd {self.station}] {_LANGUAGES[self.language][0](title)}")

    def body(self) -> str:
        parts = ((_plain(say(line)) for line in self._lines()) for say in _LANGUAGES[self.language])
        return "\n\n".join(map("\n".join, parts))

    def _lines(self) -> Iterator[str]:
        if not self.news:
            yield msg("Alarms and break-ins will be sent to this address.")
            return
        if self.practice:
            yield msg("This is a rehearsal, with made-up weather.")
        if self.left_out:
            yield msg("{count} earlier events are left out. See the records.", count=self.left_out)
        for news in self.news:
            when = news.at[5:19].replace("T", " ")
            yield joined(" ", [when, _heading(news)])
            yield joined("", ["  ", _detail(news)])
        codes = listed(self.standing) if self.standing else msg("none")
        yield msg("Alarms that stand now: {codes}", codes=codes)


def _heading(news: News) -> str:
    if news.event == "break_in":
        return msg("Broke in: {name}", name=news.name)
    if news.event == "raised":
        return msg("Alarm raised ({code})", code=news.subject)
    return msg("Alarm cleared ({code})", code=news.subject)


def _detail(news: News) -> str:
    text = msg("It was: {text}", text=news.text) if news.event == "cleared" else news.text
    if count := news.untold_raises and news.untold_raises + (news.event == "raised"):
        return joined(
            " ", [text, msg("Times raised since the last message: {count}.", count=count)]
        )
    return text


def _plain(text: str) -> str:
    line = printable(text).translate(_HARMLESS)
    return line if len(line) <= MOST_CHARACTERS else f"{line[:MOST_CHARACTERS]}…"
