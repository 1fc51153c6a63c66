"""A person's text: from the bytes that their computer saved, to paragraphs of sentences."""

import codecs
import re

from broadcastd.errors import BroadcastError
from broadcastd.japanese.typed import LINK, has_words, normalised
from broadcastd.messages import msg

Paragraphs = tuple[tuple[str, ...], ...]

_SENTENCE = re.compile(rf"(?:{LINK}|[^。!?\n])+[。!?]*[」』)]*")


def decoded(raw: bytes) -> str:
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp932"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # EUC-JP can pass for Shift_JIS, as a run of half-width katakana.
        garbled = encoding == "cp932" and len(re.findall("[｡-ﾟ]", text)) > len(text) / 3
        if not garbled and not re.search("[\0\x1b]", text):
            return text
    raise BroadcastError(msg("It is not text in UTF-8 or Shift_JIS. Save it as UTF-8."))


def paragraphs_of(written: str, max_characters: int) -> Paragraphs:
    """A line with nothing to say, such as a URL, joins a sentence, which then reports it."""
    text = normalised(written)
    if len(text) > max_characters:
        raise BroadcastError(
            msg(
                "It is longer than {max_characters} characters. Divide it.",
                max_characters=max_characters,
            )
        )
    paragraphs: list[list[str]] = []
    unspoken = ""
    for block in re.split(r"\n\s*\n", "\n".join(text.splitlines())):
        own = []
        for sentence in (each.strip() for each in _SENTENCE.findall(block)):
            if has_words(sentence):
                own.append(f"{unspoken} {sentence}".lstrip())
                unspoken = ""
            elif re.search(r"\w", sentence):
                unspoken += f" {sentence}"
        paragraphs += [own] if own else []
    if not paragraphs:
        raise BroadcastError(msg("There is nothing to say: the text has no words."))
    paragraphs[-1][-1] += unspoken
    return tuple(map(tuple, paragraphs))
