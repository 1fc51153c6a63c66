"""The programme `notices`, on the simulated clock."""

from collections import Counter

import pytest

from tests.support.notices import send, slots, station, times_of

SENTENCE = "水道の工事のため、田老の一部で、断水します。"


def text(number, sentences):
    return f"{number}番の件です。" + SENTENCE * sentences + f"{number}番は、以上です。"


@pytest.mark.parametrize("seconds", [30, 45, 60, 120, 300])
@pytest.mark.parametrize("lengths", [[0], [2], [1, 3, 2], [4]])
def test_it_fills_its_slot_with_whole_notices(studio, seconds, lengths):
    station(studio, slots(seconds, "16:00"))
    for number, sentences in enumerate(lengths, 1):
        send(studio, text(number, sentences * (seconds // 60 or 1) - (seconds == 30)))
    (finished,) = studio.until("16:05:10").logged("finished")
    assert finished["outcome"] == "aired" and abs(finished["end_error"]) < 0.02
    assert len(times_of(studio, "番の件")) == len(times_of(studio, "番は、以上")) > 0
    assert not [each for each in studio.logged("sentence") if each.get("cut")]
    assert studio.logged("silence") == []


def test_long_and_short_notices_take_turns_over_slots_and_a_restart(studio):
    station(studio, slots(60, *(f"16:{minute:02}" for minute in range(0, 20, 2))))
    for number, sentences in enumerate([7, 0, 6, 1, 7], 1):
        send(studio, text(number, sentences))
    studio.until("16:07:30").crash()
    studio.start().until("16:20:00")
    heard = Counter(each[0] for each in studio.said() if "番は、以上" in each)
    assert all(heard[number] >= 3 for number in "12345"), heard


def test_a_notice_that_is_ended_during_the_slot_is_not_read(studio):
    studio.voice.seconds = 12
    station(studio, slots(90, "16:00"))
    _, second = (send(studio.after(1), text(number, 1)) for number in (1, 2))
    studio.until("16:00:09").ask("end-notice", id=second)
    studio.until("16:01:40")
    assert not times_of(studio, "2番") and len(times_of(studio, "1番は、以上")) > 1
    assert abs(studio.logged("finished")[0]["end_error"]) < 0.02


def test_with_none_it_says_so_and_with_only_an_order_it_reads_that(studio):
    station(studio, slots(60, "16:00", "16:05"))
    assert studio.until("16:02:00").said() == ["現在、お伝えするお知らせは、ありません。"]
    send(studio, level=4)
    since = studio.until("16:04:59").now
    assert "危険な場所から、全員避難してください。" in studio.until("16:06:00").said(since)


def test_one_that_is_too_long_for_the_slot_raises_an_alarm(studio):
    send(station(studio, slots(30, "16:00")), text(1, 10))
    assert "may not fit a slot of 30 s" in studio.alarms["notice"]
