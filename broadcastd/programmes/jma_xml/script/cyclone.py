"""The sentences about one typhoon or tropical depression."""

import re
from collections.abc import Iterator

from broadcastd.programmes.jma_xml.areas import reading_near
from broadcastd.programmes.jma_xml.cyclones import CycloneBody, Fix
from broadcastd.programmes.jma_xml.script.draft import UNDATED, Calendar, mentioned
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

_FROM_A_PLACE = re.compile(r"(.+)の([東西南北]{1,3})\s*約\s*([0-9]{1,4})\s*(?:km|キロ)")
_TOWN = re.compile("(.{2,3}県)?(.+[市町村])(付近)?")
_REMARKS = {
    "台風発生予想": "typhoon_expected",
    "台風発生の可能性が小さくなった": "typhoon_unlikely",
    "台風消滅(温帯低気圧化)": "typhoon_now_a_low",
    "台風消滅(熱帯低気圧化)": "typhoon_now_a_depression",
    "台風消滅(域外へ出る)": "typhoon_left",
    "温帯低気圧化しつつある": "typhoon_changing",
}


def heading(body: CycloneBody, *, with_grades: bool) -> Statement:
    """大型で強い台風18号、タリムの情報です. One that has ended keeps its number."""
    grades = _grades(body.analysis) if body.analysis and with_grades else []
    name = [("typhoon_name", body.name)] if body.name else []
    if body.number:
        return say("typhoon_heading", *grades, ("typhoon_number", body.number), *name)
    category = body.analysis.category if body.analysis else ""
    return say("typhoon_heading", *grades, ("cyclone", category or "台風"), *name)


def remark(body: CycloneBody) -> Iterator[Statement]:
    if template := _REMARKS.get(body.remark):
        yield say(template)
    elif body.has_ended:
        yield say("typhoon_ended")


def position(fix: Fix, calendar: Calendar) -> Iterator[Statement]:
    if where := _where(fix):
        yield say("typhoon_position", *calendar.clock(fix.at), *where)
        if fix.is_uncertain:
            yield say("typhoon_uncertain")
    course = [("bearing", fix.course)] if re.fullmatch("[東西南北]{1,3}", fix.course) else []
    if fix.speed_kmh:
        yield say("typhoon_moving", *course, ("typhoon_speed", fix.speed_kmh))
    elif "停滞" in fix.pace:
        yield say("typhoon_still")
    elif fix.pace == "ゆっくり":
        yield say("typhoon_slow", *course)
    elif course:
        yield say("typhoon_moving", *course)


def strength(fix: Fix) -> Iterator[Statement]:
    if measures := _measures(fix):
        yield say("typhoon_strength", *measures)


def wind_areas(fix: Fix) -> Iterator[Statement]:
    for area in fix.areas:
        named = ("typhoon_wind", area.speed), ("typhoon_area", area.name)
        sides = [each for side, km in area.radii for each in (("bearing", side), _km(km))]
        if all(side for side, _ in area.radii):
            yield say("typhoon_sides", *named, *sides)
        elif len(area.radii) == 1:
            yield say("typhoon_circle", *named, _km(area.radii[0][1]))


def forecast(fix: Fix) -> Iterator[Statement]:
    """The centre is forecast to be anywhere in a circle, so the circle is said with the place."""
    when = UNDATED.clock(fix.at)  # with its day, since listeners may just have heard another
    where = _where(fix)
    if not where:
        return
    if fix.circle_km:
        yield say("typhoon_forecast", *when, *where, _km(fix.circle_km))
    else:
        yield say("typhoon_forecast_place", *when, *where)
    if fix.category and (measures := _measures(fix)):
        yield say("typhoon_forecast_strength", *_grades(fix), ("cyclone", fix.category), *measures)


def _grades(fix: Fix) -> list[Filling]:
    size = fix.size and fix.size + ("で" if fix.strength else "の")
    return [("typhoon_grade", word) for word in (size, fix.strength) if word]


def _where(fix: Fix) -> list[Filling]:
    if found := _FROM_A_PLACE.fullmatch(fix.location):
        return [_place(found[1]), ("bearing", found[2]), _km(int(found[3]))]
    if fix.location:
        return [_place(fix.location)]
    return [("place", fix.coordinates)] if fix.coordinates else []


def _place(name: str) -> Filling:
    """With the agency's reading of the town in 対馬市付近 or 長崎県対馬市."""
    town = _TOWN.fullmatch(name)
    readings = [reading_near(part, None) for part in town.groups()[:2] if part] if town else []
    if not (town and all(readings)):
        return mentioned(name)
    reading = "/".join(filter(None, (*readings, town[3] and "フ'キン")))
    return "place", f"{name}{{{reading}}}"


def _measures(fix: Fix) -> list[Filling]:
    measures: list[Filling] = []
    if fix.pressure_hpa:
        measures += ("typhoon_measure", "中心の気圧"), ("typhoon_pressure", fix.pressure_hpa)
    for name, speed in fix.winds:
        measures += ("typhoon_measure", name), ("typhoon_wind", speed)
    return measures


def _km(kilometres: int) -> Filling:
    return "typhoon_distance", kilometres
