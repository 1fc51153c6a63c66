"""One module for each product of the agency, and the list of them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.envelope import (
    Telegram,
    TelegramType,
    open_report,
    read_telegram,
)
from broadcastd.programmes.jma_xml.product import Product
from broadcastd.programmes.jma_xml.products import (
    ash,
    earthquake,
    eruption,
    flash,
    forecast,
    heat,
    marine,
    megaquake,
    river,
    snapshot,
    tornado,
    tsunami,
    typhoon,
    volcano,
    weather_warning,
    week,
)
from broadcastd.programmes.kind import OtherType

# In the order in which a programme says them.
PRODUCTS: tuple[Product[Any, Any], ...] = (
    tsunami.PRODUCT,
    eruption.PRODUCT,
    river.PRODUCT,
    flash.PRODUCT,
    tornado.PRODUCT,
    weather_warning.PRODUCT,
    volcano.PRODUCT,
    megaquake.PRODUCT,
    earthquake.PRODUCT,
    marine.PRODUCT,
    ash.PRODUCT,
    heat.PRODUCT,
    forecast.PRODUCT,
    week.PRODUCT,
    typhoon.PRODUCT,
)
PRODUCT_OF = {type: product for product in PRODUCTS for type in product.types}
TYPES = {type.code: type for type in PRODUCT_OF}

_REPLACED = {
    "府県天気予報": ("VPFD50", "VPFD51"),
    "気象特別警報・警報・注意報": ("VPWW53", "VPWW55 to VPWW61"),
    "気象警報・注意報(H27)": ("VPWW54", "VPWW55 to VPWW61"),
}
_OTHERS = {"緊急地震速報配信テスト": "VXSE42"}
# These name towns, and either repeat a type that we read or warn of nothing.
_PASSED_OVER = re.compile(
    r"気象(特別警報・)?警報・注意報(\(H27\))?$|気象特別警報|土砂災害警戒情報|記録的短時間大雨情報"
    "|時系列|警報級の可能性|早期注意情報|危険度通知|天気予報|気象情報|解説情報|火山観測報|噴煙流向"
    "|緊急地震速報|長周期地震動|潮位情報|天候情報|季節|紫外線|スモッグ"
)


@lru_cache(maxsize=256)
def type_of(title: str) -> TelegramType | None:
    """The type that has this title, in a telegram or a feed, if it is one that we read."""
    plain = unicodedata.normalize("NFKC", title).strip()
    return next((type for type in PRODUCT_OF if re.fullmatch(type.title, plain)), None)


def is_unknown(title: str) -> bool:
    """Of a type that is not read: whether nobody has decided that it may be passed over."""
    return not _PASSED_OVER.search(unicodedata.normalize("NFKC", title))


def parse(raw: bytes) -> Telegram[Any]:
    is_snapshot = snapshot.time_of(raw) is not None
    report = open_report(raw, snapshot.MAX_BYTES) if is_snapshot else open_report(raw)
    title = nodes.required(report, "Control/Title")
    if (type := type_of(title)) is None:
        raise _refusal(title)
    return read_telegram(raw, report, type, partial(PRODUCT_OF[type].read_body, type))


def by_product(
    telegrams: Iterable[Telegram[Any]],
) -> Iterator[tuple[Product[Any, Any], tuple[Telegram[Any], ...]]]:
    """Every product, with its own of these telegrams in order."""
    ordered = sorted(telegrams, key=lambda each: each.order)
    for product in PRODUCTS:
        yield product, tuple(each for each in ordered if PRODUCT_OF[each.type] is product)


def _refusal(title: str) -> OtherType:
    if title in _REPLACED:
        old, new = _REPLACED[title]
        return OtherType(
            msg(
                "{title} ({old}) is not read. Give {new}, which replaced it.",
                title=title,
                old=old,
                new=new,
            )
        )
    named = (
        msg("{title} ({code})", title=title, code=_OTHERS[title])
        if title in _OTHERS
        else title[:60]
    )
    return OtherType(
        msg(
            "{named} is not read. The types that are: {types}.",
            named=named,
            types=", ".join(sorted(TYPES)),
        )
    )
