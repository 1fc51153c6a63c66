"""The alerts that telegrams give a station, and their words."""

from broadcastd.alerts.model import Nature
from broadcastd.programmes import preview_break_in, subscribe
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import Thresholds
from tests.support.bulletins import repertoire
from tests.support.jma.telegrams import KIND, just_after, samples


def alerts(held, *areas, minutes=1, coverage=None, **thresholds):
    occasion = Occasion(just_after(held, minutes), None, areas, coverage=coverage or {})
    found, errors = subscribe(areas).alerts(held, occasion, Thresholds(**thresholds))
    assert not errors
    return found


def standing(held, *areas, **more):
    found = alerts(held, *areas, **more)
    return {alert.area: alert.kind for alert in found if alert.nature is Nature.WARNING}


def texts(passage):
    return [each.text for each in passage.script(repertoire()).sentences]


def call_of(*together, as_of=None):
    words = [alert.words for alert in together]
    return type(words[0]).call(words, together[0].issued_at, as_of).passage


def call(*together, as_of=None):
    return texts(call_of(*together, as_of=as_of))


def break_in(held, *areas, part=None):
    """As `read --break-in` shows it."""
    parts = preview_break_in(held, Occasion(just_after(held), None, areas))
    return "".join(text for each in parts if part in (None, each.part) for text in texts(each[1]))


def day(name, *types):
    """In the order in which they were sent."""
    paths = (path for type in types for path in samples(f"days/{name}/*{type}*"))
    return sorted((KIND.parse(path.read_bytes()) for path in paths), key=lambda d: d.content.order)
