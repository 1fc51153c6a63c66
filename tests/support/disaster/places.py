"""The prefectures in which disasters happen, and the stations that cover them."""

from dataclasses import dataclass, replace

from tests.judge.record import Station, Town
from tests.support.disaster.other_hazards import RIVER, VOLCANO


@dataclass(frozen=True)
class Prefecture:
    name: str
    code: str
    office: str
    towns: tuple[Town, ...]
    coasts: dict[str, str]  # codes by name, with a neighbour's
    quake_regions: dict[str, str]  # names by code
    epicentre: tuple[str, str]


@dataclass(frozen=True)
class Setup:
    areas: tuple[str, ...]  # as the settings name them
    station: Station  # as the judge is told
    prefecture: Prefecture | None = None


def _towns(prefecture, table):
    towns = []
    for line in table.strip().splitlines():
        wide, narrow, quake_region, *own = line.split()
        regions = (prefecture, wide, narrow)
        towns += [Town(f"{each[:5]}00", each[5:], regions, quake_region) for each in own]
    return tuple(towns)


IWATE = Prefecture(
    "岩手県",
    "030000",
    "盛岡地方気象台",
    _towns(
        "岩手県",
        """
        内陸 盛岡地域 212 03201盛岡市 03214八幡平市 03216滝沢市 03301雫石町
        内陸 盛岡地域 212 03302葛巻町 03303岩手町 03321紫波町 03322矢巾町
        内陸 二戸地域 212 03213二戸市 03501軽米町 03506九戸村 03524一戸町
        内陸 花北地域 213 03205花巻市 03206北上市 03366西和賀町
        内陸 遠野地域 213 03208遠野市
        内陸 奥州金ケ崎地域 213 03215奥州市 03381金ケ崎町
        内陸 両磐地域 213 03209一関市 03402平泉町
        沿岸北部 久慈地域 210 03207久慈市 03485普代村 03503野田村 03507洋野町
        沿岸北部 宮古地域 210 03202宮古市 03482山田町 03483岩泉町 03484田野畑村
        沿岸南部 釜石地域 211 03211釜石市 03461大槌町
        沿岸南部 大船渡地域 211 03203大船渡市 03210陸前高田市 03441住田町
        """,
    ),
    {"岩手県": "210", "宮城県": "220"},
    {
        "210": "岩手県沿岸北部",
        "211": "岩手県沿岸南部",
        "212": "岩手県内陸北部",
        "213": "岩手県内陸南部",
    },
    ("三陸沖", "288"),
)
AICHI = Prefecture(
    "愛知県",
    "230000",
    "名古屋地方気象台",
    _towns("愛知県", "東部 東三河南部 450 23201豊橋市 23207豊川市 23214蒲郡市 23231田原市"),
    {"愛知県外海": "390", "伊勢・三河湾": "391", "静岡県": "380"},
    {"450": "愛知県東部"},
    ("遠州灘", "486"),
)


def _setup(prefecture, names, coasts=()):
    towns = tuple(town for town in prefecture.towns if {town.name, *town.regions} & set(names))
    named = tuple(code for code, name in prefecture.quake_regions.items() if name in names)
    return Setup(names, Station(towns, coasts, named, features=(RIVER, VOLCANO)), prefecture)


SETUPS = (
    _setup(IWATE, ("宮古市",), ("岩手県",)),
    _setup(IWATE, ("釜石市", "大槌町", "岩手県沿岸南部"), ("岩手県",)),
    _setup(AICHI, ("田原市",), ("愛知県外海", "伊勢・三河湾")),
    _setup(IWATE, ("盛岡市",)),
    _setup(IWATE, ("岩手県",), ("岩手県",)),
)


def any_setup(random):
    setup = random.choice(SETUPS)
    station = replace(
        setup.station,
        warning_level=random.choice((2, 3, 3, 3, 4)),
        intensity=random.choice(("3", "4", "5-", "5-")),
        tsunami=random.choice(("advisory", "advisory", "warning")),
        repeat_minutes=random.choice((5, 10, 10, 20)),
        urgent_repeat_minutes=random.choice((1, 1, 2)),
        poll_seconds=random.choice((30, 60, 60, 60)),
    )
    return replace(setup, station=station)
