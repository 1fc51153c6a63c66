from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.notices.file import draft_in
from broadcastd.notices.times import end_of, start_of

ZONE = ZoneInfo("Asia/Tokyo")
NOW = datetime(2026, 12, 25, 15, 5, tzinfo=ZONE)  # a Friday
TEXT = "髙田の方は、避難してください。"


def at(written):
    return written and datetime.fromisoformat(written).replace(tzinfo=ZONE).timestamp()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_a_file_as_a_town_hall_saves_it(encoding):
    head = (
        "警戒レベル：４\r\n開始　１６時\r\n終了：あす\r\n繰り返し：５分ごと\r\n発令者：下田市長\r\n"
    )
    draft = draft_in(f"\r\n{head}訓練：いいえ\r\n\r\n{TEXT}\r\n".encode(encoding))
    assert (draft.level, draft.start, draft.end, draft.every_minutes) == (4, "16時", "あす", 5)
    assert (draft.issuer, draft.drill, draft.text.strip()) == ("下田市長", False, TEXT)


@pytest.mark.parametrize(
    ("head", "level"),
    [
        ("警戒レベル4", 4),
        ("レベル:3", 3),
        ("警戒レベル\t五", 5),
        ("【警戒レベル】4", 4),
        ("■警戒レベル＝４（避難指示）", 4),
        ("【警戒レベル４】避難指示", 4),
        ("警戒レベル4、避難指示を発令しました。", 4),
        ("避難のお知らせ\n\n警戒レベル：4", 4),
        ("警戒レベル：なし", None),
        ("警戒レベル4相当の情報です。", None),
        ("警戒レベル4の避難指示とは、全員が避難する段階です。", None),
        ("【警戒レベル4】避難指示を解除しました。", None),
    ],
)
def test_its_level(head, level):
    draft = draft_in(f"{head}\n{TEXT}".encode())
    assert draft.level == level and draft.text.endswith(TEXT)


def test_times_below_the_text_are_part_of_it_unless_they_speak_of_the_broadcast():
    text = "断水のお知らせ\n開始：10時\n終了：15時"
    draft = draft_in(f"{text}\n放送期間：12/25～12/26".encode())
    assert (draft.text, draft.start, draft.end) == (text, "12/25", "12/26")


@pytest.mark.parametrize("head", ["訓練", "【訓練】", "訓練：はい", "【訓練】避難指示"])
def test_a_drill(head):
    assert draft_in(f"警戒レベル4\n{head}\n{TEXT}".encode()).drill


@pytest.mark.parametrize(
    "head",
    ["警戒レベル：2", "警戒レベル6", "繰り返し：ときどき", "訓練：たぶん", "レベル3\nレベル4"],
)
def test_a_line_that_is_not_understood_is_named(head):
    with pytest.raises(BroadcastError, match=r"Line \d"):
        draft_in(f"{head}\n{TEXT}".encode())


@pytest.mark.parametrize(
    ("written", "start", "end"),
    [
        ("2026-12-26T09:00:00+00:00", "2026-12-26 18:00", "2026-12-26 18:00"),
        ("2026/12/26 9:00", "2026-12-26 09:00", "2026-12-26 09:00"),
        ("令和８年１２月２６日（土）午後３時半", "2026-12-26 15:30", "2026-12-26 15:30"),
        ("R8.12.26 正午まで", "2026-12-26 12:00", "2026-12-26 12:00"),
        ("1月4日", "2027-01-04 00:00", "2027-01-05 00:00"),
        ("27日 24:00", "2026-12-28 00:00", "2026-12-28 00:00"),
        ("明日 8時15分", "2026-12-26 08:15", "2026-12-26 08:15"),
        ("18:00", "2026-12-25 18:00", "2026-12-25 18:00"),
        ("午前6時", "2026-12-25 06:00", "2026-12-26 06:00"),
        ("15:00", "2026-12-25 15:00", "2026-12-25 15:00"),
        ("+600", "2026-12-25 15:15", "2026-12-25 15:15"),
        ("解除まで", None, None),
    ],
)
def test_times(written, start, end):
    assert (start_of(written, NOW), end_of(written, NOW, None)) == (at(start), at(end))


@pytest.mark.parametrize(
    "written",
    ["12月26日(金)", "本日26日", "2月30日", "25時", "午後12時", "1500", "12.26", "26/12/25"],
)
def test_a_time_that_is_wrong_or_unclear_is_refused(written):
    with pytest.raises(BroadcastError):
        start_of(written, NOW)
