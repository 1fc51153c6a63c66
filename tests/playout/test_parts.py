"""A programme in parts, such as a forecast's days: what is skipped, repeated and named again."""

import pytest

from broadcastd.playout.events import Speaking
from broadcastd.playout.programme import SpokenItem, writing
from tests.playout.programmes import Composer
from tests.playout.studio import Studio

BODY = [
    f"{sea} {day} {what}"
    for sea in ("north", "south")
    for day in ("today", "tomorrow")
    for what in ("wind", "waves")
]


@pytest.fixture(scope="module")
def seas(tmp_path_factory):
    """Each item is one sentence. Only the first of a sea's four names the sea."""
    with writing(tmp_path_factory.mktemp("programme") / "seas") as writer:
        say = Composer(writer, seed=0, scale=1.0).sentence
        items = [SpokenItem(9, (say("opening"),), essential=True)]
        for number, text in enumerate(BODY):
            sea, day, _ = text.split()
            needs = [1 + number // 4 * 4] if number % 4 else []
            sentences, importance = (say(text, needs=needs),), 8 if day == "today" else 5
            reminder = say(f"{sea} again")
            items.append(SpokenItem(importance, sentences, reminder=reminder, part=f"{sea} {day}"))
        items.append(SpokenItem(9, (say("closing"),), essential=True))
        return writer.finish(items, repeat_notice=say("repeats follow"))


def test_a_long_slot_is_filled_by_repeats_in_the_programmes_own_order(seas):
    studio = Studio(seas).play(300)
    assert studio.last_sound() == pytest.approx(300, abs=0.010)
    assert studio.said()[1:27] == [*BODY, "repeats follow", *BODY, "repeats follow", *BODY]


def test_a_skip_goes_to_the_next_part(seas):
    studio = Studio(seas)
    studio.play(40).until("north tomorrow wind", 0.1).skip()
    assert studio.last_sound() == pytest.approx(40, abs=0.010)
    assert studio.said()[3:5] == ["north tomorrow wind", "south today wind"]
    assert "north tomorrow waves" not in studio.said()


@pytest.mark.parametrize("seconds", [0.1, 0.9, 1.7, 2.5, 3.3, 4.1])
def test_after_a_break_in_the_sea_is_named_before_any_of_its_values(seas, warning, seconds):
    studio = Studio(seas)
    studio.play(100).until("south today waves", seconds)
    studio.break_in("quake", warning)
    studio.finish()
    said = [each.info["text"] for each in studio.all_events() if isinstance(each, Speaking)]
    assert said[said.index("advice") + 1] == "south again"
