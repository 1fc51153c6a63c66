"""Wording that the samples lack, bad input, and the commands."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.programmes import subscribe
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from broadcastd.programmes.kind import Occasion
from tests.support.bulletins import repertoire
from tests.support.jma.alerts import call
from tests.support.jma.made_up import rain
from tests.support.jma.telegrams import KIND, changed, said, sample, samples, script_of

NOW = datetime.fromisoformat("2027-01-15T06:30:00+09:00")


@pytest.fixture(scope="module")
def made_up():
    telegrams = practice_telegrams(NOW, status="通常")
    return {code: KIND.parse(raw) for code, raw in telegrams.items()}


def test_frost_is_spoken_and_a_bad_value_is_not_guessed(made_up):
    script = script_of([changed(made_up["VPFD51"], (">21<", ">-12<"), (">70<", ">7O<"))])
    assert "ヒョーテンカジューニド" in "".join(sentence.kana for sentence in script.sentences)
    assert "夜は不明です" in "".join(sentence.text for sentence in script.sentences)


def test_a_sentence_that_cannot_be_spoken_costs_only_itself(made_up):
    script = script_of([changed(made_up["VPFD51"], ("西の風 強く", "西の風 ☂"))])
    assert [each.kana for each in script.sentences if each.withheld] == [
        "ツギノブンワ、ハンドクデキマセン。"
    ]


def test_today_and_tomorrow_are_never_spoken_on_another_day(made_up):
    held = [made_up["VPFD51"], made_up["VPFG50"]]
    night = Occasion(NOW + timedelta(hours=17, minutes=45), "forecast", ("八丈町",))
    text = said(held, night.areas, night.programme, night.now)
    assert not re.search("今日|明日|きょう|あす|今夜", text)
    assert all(
        words in text for words in ("1月15日、午前6時30分", "16日は、雨で", "16日は、はじめ雨")
    )
    assert "15日は、くもりで" not in text
    assert not re.search("今日|きょう", said(held, now=NOW.astimezone(UTC)))
    assert KIND.wording_key(held, night) != KIND.wording_key(
        held, Occasion(NOW, "forecast", night.areas)
    )
    assert not KIND.select(held, Occasion(NOW + timedelta(days=2), "forecast", night.areas))
    assert "期間が過ぎています" in said(held, now=NOW + timedelta(days=2))


def test_a_forecast_keeps_what_is_in_force_and_leaves_the_overview_for_spare_time(made_up):
    items = script_of(list(made_up.values()), ["八丈町", "伊豆諸島"], "forecast").items
    texts = {item.sentences[0].text: item for item in items}
    assert texts["八丈町に、レベル3大雨警報が発表されています。"].essential
    assert texts["伊豆諸島に、津波注意報が発表されています。"].essential
    assert {item.optional for item in items if item.sentences[0].section == "overview"} == {True}


def test_a_point_that_the_table_lacks_is_found_by_its_place_in_the_series():
    forecast = sample("VPFD51/*11_01*", ("<Name>父島<", "<Name>母島<"))
    assert "母島のきょうの日中の最高気温" in said([forecast], ["小笠原村"])


def test_every_programme_has_an_apology_and_the_test_says_what_it_is():
    for programme in ("forecast", "marine", "warnings"):
        apology = KIND.fallback(Occasion(NOW, programme), repertoire())
        assert "お伝えできません" in apology.sentences[0].text
    first, *_, last = call(subscribe(["八丈町"]).test_alert(NOW))
    assert "試験放送" in first
    assert "試験放送" in last


def test_practice_telegrams_are_valid_drills_for_any_town():
    schema = etree.XMLSchema(file=samples("schema/jmx.xsd")[0])
    areas = "仙台市", "宮城県中部", "三陸沖", "岩手県"
    documents = KIND.practice(NOW, areas)
    assert [each.practice for each in documents] == [True] * 7
    for document in documents:
        schema.assertValid(etree.fromstring(document.raw))
    assert not KIND.select(documents, Occasion(NOW, "forecast", areas))
    assert KIND.select(documents, Occasion(NOW, "marine", areas, rehearsal=True))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda raw: raw[:900], "not well-formed"),
        (lambda raw: raw + b" " * 2**22, "larger than"),
        (
            lambda raw: raw.replace(b"<Report ", b'<!DOCTYPE a [<!ENTITY b "c">]><Report '),
            "declaration",
        ),
        (lambda raw: raw.replace(b"+09:00", b""), "not a time"),
        (lambda raw: raw.replace(b"PT6H", b"six"), "not a length"),
        (lambda raw: raw.replace(b'refID="2"', b'refID="99"'), "period 99"),
        (lambda raw: re.sub(b"<Status>.*?</Status>", b"", raw), "no Report/Control/Status"),
        (lambda raw: b"<feed/>", "not a telegram"),
    ],
)
def test_a_damaged_telegram_is_refused_with_the_cause(made_up, change, cause):
    with pytest.raises(BroadcastError, match=cause):
        KIND.parse(change(made_up["VPFD51"].raw))


def test_read_recognises_a_telegram_and_a_folder_of_them(cli, default_voice, made_up, tmp_path):
    for code, document in made_up.items():
        (tmp_path / f"{code}.xml").write_bytes(document.raw)

    def read(source, *options):
        return cli("read", source, "--voice", default_voice, "--on", "2027-01-15", *options)

    result = json.loads(read(tmp_path / "VPFD51.xml", "--area", "八丈町", "--json").stdout)
    assert result["telegrams"][0]["type"] == "VPFD51"
    keys = {"section", "text", "kana", "engine", "accents", "doubtful"}
    assert set(result["sentences"][2]) == keys
    assert "ハチジョーマチノ" in result["sentences"][0]["kana"]
    marine = read(tmp_path, "--programme", "marine", "--area", "関東海域").stdout
    assert ("視程" in marine, "降水確率" in marine) == (True, False)
    for area, cause in (("府中市", "広島県府中市"), ("那覇市", "says nothing about 那覇市")):
        refused = read(tmp_path / "VPFD51.xml", "--area", area)
        assert (refused.exit_code, cause in refused.stderr) == (1, True)


@pytest.mark.parametrize("status", ["通常", "訓練", "試験", "通例"])
def test_an_unknown_status_counts_as_a_drill_and_is_reported(status):
    document = KIND.parse(rain(1_900_000_000, status=status))
    assert document.practice == (status != "通常")
    assert [status in problem for problem in document.problems] == [True] * (status == "通例")
