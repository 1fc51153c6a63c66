"""A bulletin reads the same however people have saved it."""

import html
import re
import textwrap
import unicodedata
from email.message import EmailMessage

import pytest

from broadcastd.programmes.weather_report.bulletin.decoding import decode
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin, practice_bulletin
from tests.support.shared import shared

_NARROW = {unicodedata.normalize("NFKC", chr(c)): chr(c) for c in range(0xFF66, 0xFFA0)}


def narrow_katakana(text):
    return "".join(_NARROW.get(c, c) for c in unicodedata.normalize("NFD", text))


def rewrapped(text, width):
    return "\n".join(
        piece
        for line in text.split("\n")
        for piece in textwrap.wrap(line, width, drop_whitespace=False) or [""]
    )


def mailed(text):
    mail = EmailMessage()
    mail["Subject"] = "Fwd: 漁業気象通報"
    mail.set_content(text + "\n-- \n山の会 2020", charset="utf-8", cte="base64")
    return mail.as_bytes()


def in_page(text):
    body = html.escape(text).replace("\n", "<br>\n").replace("  ", "&nbsp; ")
    return (
        f"<!DOCTYPE html><title>天気</title><nav>ホーム</nav><p>{body}</p><footer>2020年</footer>"
    )


def as_era(text):
    return re.sub("２０(..)年", lambda year: f"令和{int(year[1]) - 18}年", text)


ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932", "euc_jp", "iso2022_jp")
WAYS = {
    **{encoding: lambda t, encoding=encoding: t.encode(encoding) for encoding in ENCODINGS},
    **{f"minus {d}": lambda t, d=d: re.sub("ー(?=[０-９])", d, t) for d in "-−－–—―‐ｰ"},
    **{f"rewrapped at {n}": lambda t, n=n: rewrapped(t, n) for n in (7, 20, 33)},
    "CRLF": lambda t: t.replace("\n", "\r\n"),
    "CR": lambda t: t.replace("\n", "\r"),
    "narrow digits": lambda t: unicodedata.normalize("NFKC", t),
    "narrow katakana": narrow_katakana,
    "celsius": lambda t: re.sub(r"(ｈＰａ +ー?[０-９]+)度", r"\1℃", t),
    "hectopascals": lambda t: re.sub(r"ｈＰａ", "ヘクトパスカル", t),
    "tabs": lambda t: re.sub(" +", "\t", t),
    "wide spaces": lambda t: t.replace("  ", "　"),
    "stripped": lambda t: "\n".join(line.strip() for line in t.split("\n")),
    "no blank lines": lambda t: re.sub(r"\n\s*\n", "\n", t),
    "one line": lambda t: t.replace("\n", " "),
    "title": lambda t: f"今日の天気図 (10/20)\n\n{t}",
    "mail header": lambda t: (
        f"From: desk@example.org\nSubject: 漁業気象通報 その１\n\n送ります。\n{t}"
    ),
    "quoted": lambda t: "".join(f"> {line}\n" for line in t.split("\n")),
    "mail": mailed,
    "page": in_page,
    "preformatted": lambda t: f"<html><h1>漁業気象通報</h1><pre>{t}</pre><p>戻る</p></html>",
    "era": as_era,
}


@pytest.fixture(scope="module", params=["practice", "20260921-12", "20261101-12", "20260901-12"])
def original(request):
    if request.param == "practice":
        return practice_bulletin()
    return load_bulletin(shared(f"bulletins/{request.param}.txt"))


@pytest.mark.parametrize("way", WAYS)
def test_a_saved_bulletin_reads_as_the_original(original, way):
    saved = WAYS[way](original.text)
    read = parse(decode(saved if isinstance(saved, bytes) else saved.encode()))
    assert read.model_dump(exclude={"text"}) == original.model_dump(exclude={"text"})
