import json

import pytest


@pytest.fixture
def shown(cli):
    return lambda name: json.loads(cli("areas", name, "--json").stdout)


def test_a_town_shows_its_regions_and_coasts(shown):
    assert shown("下田市") == {
        "name": "下田市",
        "areas": [{"type": "town", "code": "2221900", "name": "下田市"}],
        "region": "伊豆",
        "regions": ["伊豆"],
        "quake_region": "静岡県伊豆",
        "quake_regions": ["静岡県伊豆"],
        "coasts": ["静岡県"],
        "seas": [],
    }


@pytest.mark.parametrize(
    ("name", "region", "quake_region", "coasts", "seas"),
    [
        ("佐世保市", "北部、五島", "長崎県北部、長崎県五島", ["長崎県西方"], []),
        ("香川県", "香川県", "香川県東部、香川県西部", ["香川県"], []),
        ("愛知県外海", None, None, ["愛知県外海"], []),
        ("静岡県伊豆", "伊豆", "静岡県伊豆", ["静岡県"], []),
        ("東京都23区", None, "東京都23区", [], []),
        ("関東海域", None, None, [], ["関東海域北部", "関東海域南部"]),
        ("3010", None, None, [], ["関東海域北部"]),
    ],
)
def test_each_type_of_name(shown, name, region, quake_region, coasts, seas):
    found = shown(name)
    assert (found["region"], found["quake_region"]) == (region, quake_region)
    assert (found["coasts"], found["seas"]) == (coasts, seas)


def test_plain_output_says_what_a_town_brings_and_what_it_does_not(cli):
    coastal, inland = (cli("areas", name).stdout for name in ("横須賀市", "長野市"))
    assert coastal.splitlines()[:4] == [
        "神奈川県横須賀市 (town 1420100)",
        "Forecast region: 東部",
        "Earthquake region: 神奈川県東部",
        "Coasts: 東京湾内湾、相模湾・三浦半島",
    ]
    assert "add a sea" in coastal
    assert "no coast" not in coastal
    assert "no coast" in inland


@pytest.mark.parametrize(
    ("name", "candidate"),
    [
        ("府中市", "広島県府中市"),
        ("220", "宮城県 (coast 220)"),
        ("八丈", "八丈町"),
        ("", "no area"),
    ],
)
def test_an_unknown_or_ambiguous_name_exits_1_with_the_candidates(cli, name, candidate):
    result = cli("areas", name, "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert candidate in result.stderr
