"""What the items of the weather report are about, and how much each matters."""

from enum import IntEnum, StrEnum

from broadcastd.script.model import Item, Sentence


class BulletinSection(StrEnum):
    PLACE = "place"
    SHIP = "ship"
    FISHERY = "fishery"


class Topic(IntEnum):
    """The value is the importance: the lowest is dropped first."""

    ISOBAR = 1
    HIGH = 2
    LOW = 3  # lows, depressions and fronts with no wind warning
    SHIP = 4
    PLACE = 5
    FOG = 6  # and ice
    WARNING = 7  # wind warnings, and items on an unknown topic
    TYPHOON = 8

    def item(self, sentences: tuple[Sentence, ...], reminder: Sentence | None = None) -> Item:
        has_own_style = self in (Topic.PLACE, Topic.SHIP, Topic.WARNING, Topic.TYPHOON)
        style_class = self.name.lower() if has_own_style else "fishery"
        return Item(sentences, self, style_class, reminder=reminder)
