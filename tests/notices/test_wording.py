from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.notices import wording
from broadcastd.notices.drafts import Draft, notice_of

NOW = datetime(2026, 12, 25, 15, 5, tzinfo=ZoneInfo("Asia/Tokyo"))
MANY = (
    "一丁目、二丁目、三丁目、四丁目、五丁目、六丁目、東本郷、みなと町、緑が丘、日の出町、柿崎、須崎"
)
SHELTERS = "避難所は、市民会館、東小学校、西小学校、南中学校、北中学校、総合体育館です。"
GO = "危険な場所から、全員避難してください。"
SOURCE = "午後3時5分、下田市の発表です。"


def notice(text, replaced=None, **more):
    return notice_of(Draft(text, **more), "id", NOW, "下田市", replaced)


def test_a_short_order_is_all_in_its_call():
    order = notice(f"【警戒レベル４】避難指示発令\n柿崎に、避難指示を発令しました。{GO}", level=4)
    assert wording.call_of(order, NOW) == [
        "下田市から、警戒レベル4、避難指示です。",
        "柿崎に、避難指示を発令しました。",
        GO,
        SOURCE,
    ]
    assert wording.details_of(order, NOW) == []


@pytest.mark.parametrize(
    ("written", "called"),
    [
        ("柿崎、須崎に、避難指示を発令しました。", "柿崎、須崎に、避難指示を発令しました。"),
        (
            "稲生沢川の水位が上がり、氾濫するおそれが高まったため、本日15時、柿崎と須崎に対し、"
            "警戒レベル4「避難指示」を発令しました。",
            "対象は、柿崎と須崎です。",
        ),
        (
            "稲生沢川の水位が上がり、氾濫するおそれが高まったため、本日15時、さくら、柿崎、須崎に、"
            "避難指示を発令しました。",
            "対象は、柿崎、須崎などです。",
        ),
        (
            f"大雨により、{MANY}の土砂災害警戒区域に避難指示を発令しました。",
            "対象は、一丁目、二丁目、三丁目、四丁目などの土砂災害警戒区域です。",
        ),
        (
            "避難指示を発令しました。\n【対象地区】\n" + MANY.replace("、", "\n・") + "\n\n",
            "対象地区は、一丁目、二丁目、三丁目、四丁目、五丁目、六丁目など",
        ),
        (
            f"避難指示\n対象地区：{MANY}\n",
            "対象地区:一丁目、二丁目、三丁目、四丁目、五丁目、六丁目など",
        ),
    ],
)
def test_a_long_order_is_called_by_its_districts_and_action_and_loses_nothing(written, called):
    order = notice(f"こちらは下田市です。\n{written}{SHELTERS}{GO}", level=4)
    call, details = wording.call_of(order, NOW), wording.details_of(order, NOW)
    assert call[1:] == [called, GO, SOURCE] and SHELTERS in details
    assert all(name in "".join(call + details) for name in MANY.split("、") if name in written)


def test_an_orders_name_is_said_only_if_the_issuer_used_it():
    assert wording.call_of(notice(GO, level=4), NOW)[0] == "下田市から、警戒レベル4の避難情報です。"


def test_a_drill_says_so_first_and_last_in_every_part():
    drill = notice(f"柿崎に避難指示を発令しました。{SHELTERS}{GO}", level=4, drill=True)
    call = wording.call_of(drill, NOW)
    parts = call[0], call[-1], *wording.details_headings(drill), wording.details_of(drill, NOW)[-1]
    assert all("訓練" in each for each in (*parts, wording.whole_of(drill, NOW)[0]))


def test_on_a_later_day_no_today_or_tomorrow_is_spoken():
    text = (
        "本日は欠航します。明日26日10時から、明日香村で断水します。あすの船と今夜の便は未定です。"
    )
    assert wording.whole_of(notice(text), NOW)[1] == "本日は欠航します。"
    assert wording.whole_of(notice(text), NOW + timedelta(days=1))[1:] == [
        "12月25日は欠航します。",
        "26日10時から、明日香村で断水します。",
        "12月26日の船と12月25日の夜の便は未定です。",
    ]
    assert (
        wording.call_of(notice(GO, level=4), NOW + timedelta(days=1))[-1] == f"12月25日、{SOURCE}"
    )


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("避難指示を解除しました。", None),
        ("午後3時に発令した避難指示は、解除されました。", None),
        ("柿崎に避難指示を発令していましたが、解除します。", None),
        ("避難指示解除", None),
        ("先ほどの放送は誤報でした。", None),
        ("避難指示が解除されるまで、避難所にとどまってください。", 4),
        ("避難指示は、まだ解除しません。", 4),
        ("柿崎の避難指示を解除しました。須崎は継続します。", 4),
        ("須崎にも避難指示を発令しました。", 4),
        ("避難所は、市民会館に変わりました。", 4),
    ],
)
def test_only_a_whole_lifting_ends_the_order_that_it_replaces(text, level):
    following = notice(text, notice(GO, level=4))
    assert (following.level, following.lifts) == (level, level is None)


@pytest.mark.parametrize(
    ("text", "more", "cause"),
    [
        ("高齢者等避難を発令しました。", {"level": 4}, "of level 3"),
        ("警戒レベル5です。", {"level": 4}, "of level 5"),
        ("避難指示を解除しました。", {"level": 4}, "tells of a lifting"),
        (GO, {"level": 4, "issuer": "気象庁"}, "never credited"),
        (GO, {"end": "12月24日"}, "has passed"),
        (GO, {"start": "12月28日", "end": "12月26日"}, "before it starts"),
        ("★", {}, "no words"),
        ("あ" * 1001, {}, "1000 characters"),
        ("1😀2時に断水します。", {}, "part of a number"),
    ],
)
def test_what_would_mislead_is_refused(text, more, cause):
    with pytest.raises(BroadcastError, match=cause):
        notice(text, **more)


def test_another_level_may_be_mentioned():
    text = "警戒レベル4相当の情報が出ています。避難指示を待たずに、避難してください。"
    assert notice(text, level=3).level == 3
