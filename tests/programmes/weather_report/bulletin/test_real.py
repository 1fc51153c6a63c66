import json
import re
import unicodedata

import pytest

from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from tests.support.bulletins import repertoire
from tests.support.shared import BULLETINS, shared
from tests.support.spoken import says_in_order

every_bulletin = pytest.mark.parametrize("name", [path.stem for path in BULLETINS] or ["absent"])


@every_bulletin
def test_a_real_bulletin_reads_as_expected(name):
    read = load_bulletin(shared(f"bulletins/{name}.txt")).as_json()
    expected = json.loads(shared(f"bulletins/expected/{name}.json").read_bytes())
    for station in read["stations"]:
        station.pop("substitute", None)
    assert {key: read[key] for key in expected} == expected
    assert read["problems"] == []


@every_bulletin
def test_every_number_and_minus_sign_is_spoken_in_order(name):
    path = shared(f"bulletins/{name}.txt")
    lines = unicodedata.normalize("NFKC", path.read_text("cp932")).split("\n")
    body = "".join(line for line in lines if not re.search(r"\d月 *\d+日正午", line))
    body = re.sub(r"(?<=[^\d ]) +| +(?=\D)", "", body)
    written = [
        n.replace("ー", "-") for n in re.findall(r"(?:(?<=Pa|不明|気温)ー)?\d+(?:hPa)?", body)
    ]
    # The first place's pressure is given in full.
    first = next(at for at, number in enumerate(written) if number.endswith("hPa"))
    written[first] = "10" * (len(written[first]) == 5) + written[first]

    bulletin = load_bulletin(path)
    script = compose(bulletin, repertoire(), bulletin.observed_at)
    kana = "".join(s.kana for s in script.sentences if s.section != "announcement")
    assert len(written) > 250
    assert says_in_order(kana, written)
    assert not says_in_order(kana.replace("ヒョーテンカ", ""), written) or "-" not in "".join(
        written
    )


@every_bulletin
def test_places_ships_and_announcements_need_only_stock_phrases(name):
    bulletin = load_bulletin(shared(f"bulletins/{name}.txt"))
    script = compose(bulletin, repertoire(), bulletin.observed_at)
    stock = {phrase.words for phrase in stock_phrases(repertoire())}
    phrases = [p for s in script.sentences if s.section != "fishery" for p in s.phrases]
    assert [phrase.text for phrase in phrases if phrase.words not in stock] == []


@pytest.mark.parametrize(
    ("kana", "numbers"),
    [
        ("ニジューサンド", ["32"]),
        ("ヒャクヨンジューゴド", ["45"]),
        ("ヒャクヨンジューゴド", ["140"]),
        ("ゴド", ["-5"]),
        ("ヒョーテンカゴド", ["5"]),
        ("サンド、ゴド", ["5", "3"]),
    ],
)
def test_the_check_itself_notices_a_wrong_number(kana, numbers):
    assert not says_in_order(kana, numbers)
