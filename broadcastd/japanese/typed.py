"""What people type that is not speech: decoration, addresses on the web, and damaged characters."""

import re
import unicodedata
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

DASHES = "-‐‑‒–—―−"
STOPS = "。.!?\n"
PAUSES = "、,:;・/()[]{}<>「」『』【】〈〉《》〔〕\"'“”‘’…※=_*" + DASHES
LINK = (
    r"(?:https?://|www\.)[!#-'*-;=?-~]*[\w/=](?<=[ -~])"
    r"|[A-Za-z0-9][-A-Za-z0-9._+]{0,63}@[-A-Za-z0-9]+(?:\.[-A-Za-z0-9]+)+"
    r"|(?<![-A-Za-z0-9.])(?:[-a-z0-9]+\.)+(?:jp|com|net|org)(?![A-Za-z])(?:/[!#-'*-;=?-~]*)?"
)

_LISTED = re.compile("[①-⒛⓫-⓾❶-➓㉑-㉟㊱-㊿㈠-㈩㊀-㊉]")
_FRACTION = re.compile("([0-9０-９]?)([¼-¾⅐-⅞])")
_ROMAN = re.compile("[Ⅰ-Ⅻⅰ-ⅻ]")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef\u20e3]")
_POWER = re.compile("(?<=[0-9])[⁰¹²³⁴-⁹]")
# Between two numbers these divide them. Any other sign there may be a damaged digit.
_DIVIDERS = re.compile("[←-⇿➔-➾⬅-⬇▶►|│┃¦•·]")


class Speakable(NamedTuple):
    text: str
    left_out: tuple[str, ...]


def normalised(text: str) -> str:
    """NFKC, but for what that would run into a neighbouring number, as it turns 10① into 101."""
    if power := _POWER.search(text):
        raise refusal_of(power[0])
    text = _LISTED.sub(_list_number, _INVISIBLE.sub("", text))
    text = _FRACTION.sub(_fraction, text)
    text = _ROMAN.sub(lambda found: f" {unicodedata.numeric(found[0]):.0f}".lstrip(), text)
    return unicodedata.normalize("NFKC", text)


def _list_number(found: re.Match[str]) -> str:
    before, after = found.string[: found.start()], found.string[found.end() :]
    opening = "、" if before[-1:].isalnum() else ""
    is_referred_to = re.match("[のはとをがも]|から|まで|について", after)
    closing = "、" if after[:1].isalnum() and not is_referred_to else ""
    return f"{opening}{unicodedata.numeric(found[0]):.0f}{closing}"


def _fraction(found: re.Match[str]) -> str:
    above, below = unicodedata.normalize("NFKC", found[2]).split("⁄")
    return f"{found[1]}{'と' if found[1] else ''}{below}ぶんの{above}"


def has_words(text: str) -> bool:
    """Whether it has Japanese, Latin letters or digits outside its links."""
    return re.search("[0-9A-Za-zぁ-ゖァ-ヶ一-鿿]", without_links(text).text) is not None


def is_decoration(text: str) -> bool:
    """Or a link. Leaving it out cannot change what a sentence means."""
    is_signs = all(unicodedata.category(each) in ("So", "Po") for each in text)
    return bool(re.fullmatch(LINK, text)) or (is_signs and not re.search("[\ufffd〓°]", text))


def without_links(text: str) -> Speakable:
    return Speakable(re.sub(LINK, " ", text), tuple(re.findall(LINK, text)))


def without_signs(text: str, keep: str = "") -> Speakable:
    """Each run of signs becomes a pause. Call it when every sign with a meaning is spelled out."""
    left_out = []

    def pause(found: re.Match[str]) -> str:
        is_number_before = text[: found.start()][-1:].isdigit()
        is_number_after = text[found.end() :][:1].isdigit()
        for sign in found[0]:
            if _DIVIDERS.match(sign) or not (is_number_before or is_number_after):
                continue
            if not is_decoration(sign) or (is_number_before and is_number_after):
                raise refusal_of(sign)
        left_out.append(found[0])
        return " "

    spoken = re.escape(STOPS + PAUSES + keep)
    signs = rf"(?:[^\w\s{spoken}]|(?![0-9])\d)+"
    return Speakable(re.sub(signs, pause, text), tuple(left_out))


def refusal_of(character: str) -> BroadcastError:
    """For one that may be part of a number, so that leaving it out could change a value."""
    code = f"U+{ord(character):04X}"  # its name in Unicode would be English
    return BroadcastError(
        msg(
            "{character!r} ({name}) cannot be spoken, and may be part of a number. "
            "Take it out, or write it as a word.",
            character=character,
            name=code,
        )
    )
