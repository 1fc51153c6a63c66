import pytest

from broadcastd.playout import events

SLOT = """[[slots]]
start = "16:00:00"
duration = 60
intro = {text = "みなと商店の提供です。"}
outro = {text = "みなと商店の提供でした。"}
"""


@pytest.mark.parametrize("at", ["16:00:01", "16:00:30"])
def test_a_takeover_has_no_second_intro_and_ends_with_the_outro(pair, at):
    first, second = pair.start(SLOT).until(at).active, pair.standby
    first.crash()
    pair.until("16:01:03")
    begun = [events.credit_in(each) for each in pair.events(events.Speaking)]
    assert list(filter(None, begun)) == ["intro", "outro"]
    outro = second.as_run("credit")[-1]
    assert (outro["outcome"], outro["end"]) == (
        "whole",
        pytest.approx(second.moment("16:01:00"), abs=0.01),
    )
