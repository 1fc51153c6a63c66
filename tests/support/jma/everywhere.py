"""Made-up telegrams for any of the places in the tables."""

from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.areas.tables import table
from tests.support.jma.made_up import rain, tsunami
from tests.support.jma.telegrams import KIND

AT = 1_900_000_000 + 18 * 3600  # 2030-03-18 20:46:40 JST


def places(area_type):
    return [row.place for row in table().rows.values() if row.place.type is area_type]


def towns_of(prefecture_code):
    towns = places(AreaType.TOWN)
    return [each for each in towns if each.code[:2] == prefecture_code and each.code[5:] == "00"]


def rain_in(towns, name="レベル５大雨特別警報", headline="", at=AT, **head):
    text = _for_each(rain(at, name, **head).decode(), "八丈町", "1340100", towns)
    return KIND.parse(text.replace("</Head>", f"{_headline(headline)}</Head>").encode())


def tsunami_on(names_by_coast, advice="", at=AT, **head):
    start, _, end = _split(tsunami(at, **head).decode())
    items = (
        _split(_for_each(tsunami(at, name).decode(), "伊豆諸島", "320", [coast]))[1]
        for coast, name in names_by_coast.items()
    )
    comments = f"<Comments><WarningComment><Text>{advice}</Text></WarningComment></Comments>"
    return KIND.parse(
        (start + "".join(items) + end.replace("</Body>", f"{comments}</Body>")).encode()
    )


def _headline(text):
    return f"<Headline><Text>{text}</Text></Headline>"


def _for_each(text, name, code, others):
    start, item, end = _split(text)
    items = (
        item.replace(name, each.name).replace(f">{code}<", f">{each.code}<") for each in others
    )
    return start + "".join(items) + end


def _split(text):
    start, stop = text.index("<Item>"), text.rindex("</Item>") + len("</Item>")
    return text[:start], text[start:stop], text[stop:]
