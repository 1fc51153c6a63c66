import contextlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.decoding import decode
from broadcastd.programmes.weather_report.bulletin.model import Quantity
from broadcastd.programmes.weather_report.bulletin.parse import parse
from tests.support.bulletins import TEXT, script_of, with_fishery, with_row

ORIGINAL = parse(TEXT)
LOW = "黄海の北緯35度、東経123度には、1004hPaの低気圧があって、東へ30キロで進んでいます。"


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x00\x01", "not a bulletin"),
        (b"<html><h1>503 Service Unavailable</h1></html>", "web page with no bulletin"),
        (TEXT[:900].encode(), "Part 2 .* is missing"),
        (TEXT[:-9].encode(), "mid-sentence"),
        (TEXT.replace("その1終わり=", "").encode(), "stops before its last line"),
        (
            TEXT.replace("その2  2020年10月20", "その2  2020年10月19").encode(),
            "part 2 of 2020-10-19",
        ),
        (TEXT.replace("10月20日", "2月30日").encode(), "no possible date"),
        (TEXT.replace("20日正午", "20日午前12時").encode(), "no possible date and hour"),
        (TEXT.encode() * 200, "over 1,048,576 bytes"),
        (with_fishery(*[LOW] * 400).encode(), "over 300 sentences"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_whole_bulletin_is_refused_with_the_cause(raw, cause):
    with pytest.raises(BroadcastError, match=cause):
        parse(decode(raw))


@pytest.mark.parametrize(
    ("row", "quantity"),
    [
        ("那覇 北 風力 13 くもり 08hPa 26度", Quantity.WIND),
        ("那覇 北南 風力 5 くもり 08hPa 26度", Quantity.WIND),
        ("那覇 北 風力 5 くもの 08hPa 26度", Quantity.WEATHER),
        ("那覇 北 風力 5 くもり 108hPa 26度", Quantity.PRESSURE),
        ("那覇 北 風力 5 くもり 8hPa 26度", Quantity.PRESSURE),
        ("那覇 北 風力 5 くもり 08hPa 62度", Quantity.TEMPERATURE),
        ("那覇 北 風力 5 くもり 08hPa 2 6度", Quantity.TEMPERATURE),
    ],
)
def test_an_impossible_value_costs_only_itself(row, quantity):
    bulletin = parse(with_row("那覇", row))
    assert bulletin.stations[1].unreadable == (quantity,)
    assert [(p.line, "那覇" in p.message) for p in bulletin.problems] == [(6, True)]
    assert script_of(bulletin.text).items[3].sentences[0].text.count("判読できません") == 1


def test_the_extremes_of_nature_are_still_values():
    text = with_row("那覇", "那覇 北 風力 12 雨 870hPa -55度").replace("北緯  29度", "北緯  90度")
    bulletin = parse(text.replace("東経  125度", "西経  180度"))
    naha, ship = bulletin.stations[1], bulletin.ships[1]
    assert (naha.wind_force, naha.pressure_hpa, naha.temperature_c) == (12, 870, -55)
    assert (ship.latitude, ship.longitude, bulletin.problems) == (90, -180, ())


def test_an_unreadable_row_is_named_and_the_rest_still_airs():
    text = with_row("名瀬", "名瀬 ??????")
    bulletin = parse(text)
    assert "line 9: the row of 名瀬" in str(bulletin.problems[0])
    assert bulletin.stations[4:] == ORIGINAL.stations[4:]
    assert "名瀬は判読できません。" in [s.text for s in script_of(text).sentences]


def test_a_ship_off_the_earth_gives_no_values():
    bulletin = parse(TEXT.replace("北緯  29度", "北緯  91度"))
    assert (bulletin.ships[1].latitude, bulletin.ships[1].wind_force) == (None, None)
    assert "impossible position" in bulletin.problems[0].message


@pytest.mark.parametrize(
    ("right", "wrong", "spoken"),
    [
        ("北緯35度", "北緯95度", "北緯不明"),
        ("東経123度", "東経223度", "東経不明"),
        ("北緯35度", "北緯35度75分", "北緯不明"),
        ("1004hPa", "104hPa", "気圧不明"),
        ("30キロ", "900キロ", "速さ不明"),
    ],
)
def test_an_impossible_fishery_value_is_flagged_and_not_spoken(right, wrong, spoken):
    bulletin = parse(with_fishery(LOW.replace(right, wrong)))
    assert bulletin.fishery == (LOW.replace(right, spoken),)
    assert wrong.removeprefix("北緯").removeprefix("東経") in bulletin.problems[0].message
    assert "フメー" in script_of(bulletin.text).items[-2].sentences[0].kana


_EDITS = st.tuples(
    st.integers(0, len(TEXT) - 1),
    st.integers(0, 40),
    st.text("0123456789 \nー-。、()度北緯東経風力hPa不明那覇<>[]{}|\ufffd\x00☀", max_size=6),
)


@settings(
    max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(st.lists(_EDITS, min_size=1, max_size=4))
def test_any_damage_is_refused_clearly_or_still_makes_a_script(edits):
    text = TEXT
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    try:
        bulletin = parse(decode(text.encode()))
    except BroadcastError:
        return
    assert all(sentence.kana for sentence in script_of(bulletin.text).sentences)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.integers(0, len(TEXT.encode("cp932")) - 1))
def test_a_spoiled_byte_never_makes_a_place_report_another_value(at):
    raw = bytearray(TEXT.encode("cp932"))
    raw[at] = 0x7F
    truth = {station.name: station.model_dump() for station in ORIGINAL.stations}
    with contextlib.suppress(BroadcastError):
        for station in parse(decode(bytes(raw))).stations:
            for key, value in station.model_dump(exclude={"unreadable"}).items():
                assert value in (truth[station.name][key], None, False)
