"""From bytes to text, however the bulletin was saved: any encoding, in a mail or in a page."""

import email
import re
import unicodedata
from collections.abc import Iterator

from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.limits import MAX_BYTES, refuse_over

TITLE = "漁業気象通報"

# Every bulletin holds the title, and only the right encoding yields it: nothing is guessed.
_ENCODINGS = (
    *("cp932", "utf-8", "euc_jis_2004", "iso2022_jp_ext"),
    *("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"),
)
_TITLE = re.compile(r"\s*".join(TITLE))
_MARKUP = re.compile(r"<(!doctype|html|body|pre|br|div|p)\b", re.IGNORECASE)
_ENCODED_MAIL = re.compile(rb"^content-transfer-encoding: *(base64|quoted)", re.I | re.MULTILINE)
_MAIL_SIGNATURE = re.compile(r"^-- $.*", re.MULTILINE | re.DOTALL)
_BLOCKS = ("br", "p", "div", "li", "tr", "pre", "h1", "h2", "h3", "h4")
_NOT_CONTENT = ("head", "script", "style", "nav", "footer")


class NotABulletin(BroadcastError):
    """Some other file, which a folder or an index may well hold."""


def decode(raw: bytes) -> str:
    """A byte that cannot be decoded becomes U+FFFD, and spoils only its own row or sentence."""
    refuse_over(MAX_BYTES, len(raw), msg("bytes"))
    if not raw.strip():
        raise NotABulletin(msg("It is empty. Give the text of a bulletin (漁業気象通報放送原稿)."))
    for body in _bodies(raw):
        for encoding in _ENCODINGS:
            text = re.sub(r"\r*\n|[\r\x85\u2028]", "\n", body.decode(encoding, "replace"))
            text = _page_text(text) if is_page(text) else _MAIL_SIGNATURE.sub("", text)
            if _TITLE.search(unicodedata.normalize("NFKC", text)):
                return text.removeprefix("\ufeff")
    what = (
        msg("a web page with no bulletin in it")
        if is_page(raw.decode("latin-1"))
        else msg("not a bulletin")
    )
    raise NotABulletin(
        msg(
            "It is {what}: the title 漁業気象通報放送原稿 is missing. Give the agency's text.",
            what=what,
        )
    )


def is_page(text: str) -> bool:
    """Markup counts only above the title: below it, it is the bulletin's own text."""
    markup = _MARKUP.search(text)
    return markup is not None and (text.lstrip("\ufeff \n").startswith("<") or TITLE not in text)


def parse_page(text: str) -> etree._Element:
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True)
    root = etree.fromstring(text.encode(errors="replace"), parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise BroadcastError(msg("The page is nested too deeply to read. Save it as plain text."))
    return etree.Element("html") if root is None else root


def _bodies(raw: bytes) -> Iterator[bytes]:
    if _ENCODED_MAIL.search(raw):
        refuse_over(100, raw.lower().count(b"content-type:"), msg("parts in the mail"))
        for part in email.message_from_bytes(raw).walk():
            if isinstance(body := part.get_payload(decode=True), bytes):
                yield body
    yield raw


def _page_text(text: str) -> str:
    page = parse_page(text)
    etree.strip_elements(page, *_NOT_CONTENT, with_tail=False)
    for block in page.iter(*_BLOCKS):
        block.tail = "\n" + (block.tail or "").removeprefix("\n")
    preformatted = "\n".join(_text_in(block) for block in page.iter("pre", "textarea"))
    return preformatted if TITLE in preformatted else _text_in(page)


def _text_in(element: etree._Element) -> str:
    return etree.tostring(element, method="text", encoding="unicode", with_tail=False)
