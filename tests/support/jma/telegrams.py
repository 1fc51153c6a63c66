"""The agency's sample telegrams, changed copies of them, and what is said about them."""

import re
from datetime import timedelta

from broadcastd.programmes import kind_named
from broadcastd.programmes.kind import Occasion
from tests.support.bulletins import repertoire
from tests.support.shared import SHARED, require

KIND = kind_named("jma-xml")
FOLDER = SHARED / "jma-xml"


def samples(pattern):
    found = sorted(FOLDER.glob(pattern))
    require(found, f"the reference material ../shared/jma-xml/{pattern} is absent")
    return found


def sample(pattern, *replacements, **fields):
    """With text replaced, and with the first element of each name in `fields` set."""
    (path,) = samples(pattern)
    return changed(KIND.parse(path.read_bytes()), *replacements, **fields)


def changed(document, *replacements, **fields):
    text = document.raw.decode()
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new)
    for name, value in fields.items():
        text = re.sub(f"<{name}>[^<]*<", f"<{name}>{value}<", text, count=1)
    return KIND.parse(text.encode())


def sent_later(document, minutes, *replacements, **fields):
    sent_at = (document.content.sent_at + timedelta(minutes=minutes)).isoformat()
    return changed(document, *replacements, DateTime=sent_at, ReportDateTime=sent_at, **fields)


def just_after(documents, minutes=1):
    return max(each.content.sent_at for each in documents) + timedelta(minutes=minutes)


def script_of(documents, areas=(), programme=None, now=None, *, knots=False, wording=None):
    occasion = Occasion(now or just_after(documents), programme, tuple(areas), knots=knots)
    return KIND.write(KIND.select(documents, occasion), occasion, wording or repertoire())


def said(*arguments, **more):
    return "".join(sentence.text for sentence in script_of(*arguments, **more).sentences)
