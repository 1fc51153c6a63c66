import json

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes import subscribe
from broadcastd.programmes.jma_xml import areas
from broadcastd.programmes.jma_xml.areas import AreaType, Place, own, resolve
from tests.support.jma.telegrams import samples


def codes(*names):
    return [place.code for place in resolve(names)]


def towns(*listed):
    return [Place(AreaType.TOWN, code, "") for code in listed]


def test_an_area_is_found_however_it_is_written():
    assert codes("八丈町", "１３４０１００", "東京都 八丈町") == ["1340100"]
    assert codes("広島県府中市", "東京府中市") == ["3420800", "1320600"]
    assert codes("札幌北区", "札幌市北区", "鎌ヶ谷市", "鎌ケ谷市") == ["0110200", "1222400"]
    assert {place.type for place in resolve(["石川県能登"])} == {"region", "quake", "coast"}


@pytest.mark.parametrize(
    ("name", "candidates"),
    [
        ("府中市", "東京都府中市 .*1320600.* 広島県府中市 .*3420800"),
        ("北部", "茨城県北部"),
        ("320", "群馬県北部.*伊豆諸島"),
        ("八丈", "Did you mean .*八丈町"),
        ("9999999", "no area"),
        ("", "no area"),
    ],
)
def test_an_unknown_or_ambiguous_name_is_refused_with_the_candidates(name, candidates):
    with pytest.raises(BroadcastError, match=candidates):
        resolve([name])


def test_every_town_finds_its_forecast_region_point_and_reading():
    tree = json.loads(samples("areas/area.json")[0].read_text())
    for code, town in tree["class20s"].items():
        (place,) = resolve([code])
        (region,) = areas.forecast_regions(place)
        assert region.code == tree["class15s"][town["parent"]]["parent"]
        assert len(areas.temperature_points(region, [place])) == 1
        assert areas.reading(place)


def test_a_town_takes_its_parts_and_a_ward_its_city():
    listed = towns("0410001", "0410002", "0420200", "0110000", "1410011", "1410012")
    assert own(resolve(["仙台市"]), listed) == own(resolve(["仙台青葉区"]), listed) == listed[:2]
    assert own(resolve(["仙台市東部"]), listed) == listed[:1]
    assert own(resolve(["札幌市北区"]), listed) == listed[3:4]
    assert own(resolve(["横浜市"]), listed) == listed[4:]  # parts newer than the tables
    assert own(resolve(["名取市"]), listed) == []
    assert [each.name for each in areas.forecast_regions(*resolve(["仙台市"]))] == ["東部", "西部"]


def test_a_ward_that_is_not_listed_never_takes_another_wards_value():
    assert own(resolve(["仙台青葉区"]), towns("0410200", "0410300")) == []


def test_a_town_with_a_temperature_point_of_its_own_takes_that_one():
    for town, point in (("御前崎市", "御前崎"), ("磐田市", "浜松")):
        (place,) = resolve([town])
        assert areas.temperature_points(*areas.forecast_regions(place), [place]) == [point]


def test_a_station_fetches_only_its_own_types_and_offices():
    station = subscribe(["八丈町", "帯広市"], ["forecast"])
    wanted = "VPFD51_130000", "VPWW55_130000", "VPFG50_014000", "VPWW58_014030", "VXSE53_270000"
    wanted += "VXSE52_010000", "VTSE41_010000"
    unwanted = "VPWW55_410000", "VPFD51_016000", "VPCY51_010000"
    for name in (*wanted, *unwanted):
        want = station.wants("", f"data/20260926042339_0_{name}.xml", "気象庁")
        assert (want is not None) == (name in wanted)
    assert not station.wants("気象特別警報・警報・注意報", "data/0_VPWW53_130000.xml", "気象庁")
    assert station.wants("府県天気概況", "data/1f0c.xml", "気象庁")
    assert (station.feeds, station.faults()) == (["eqvol", "extra", "other", "regular"], [])
    assert not station.gaps()
    only_named = subscribe(["八丈町"], only_named=True)
    assert "no coast" in only_named.gaps()[0]
    assert not only_named.wants("", "data/20260926042339_0_VTSE41_010000.xml", "気象庁")
    assert "needs a sea" in subscribe(["八丈町"], ["marine"]).faults()[0]


def test_a_coast_beside_a_town_does_not_bring_in_the_region_of_its_name():
    assert codes("高知市", "高知県") == ["3920100", "610"]
    assert codes("八丈島", "八丈町") == ["358", "1340100"]
    assert codes("高知県") == ["390000", "610"]
