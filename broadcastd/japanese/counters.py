"""Counters, and what each does to the number before it. Accents are model-labelled."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Counter:
    # With a ' the counter takes the accent; with none, pitch falls just before it.
    reading: str
    flat: bool = False  # no fall at all
    doubles: tuple[str, ...] = ()  # endings that become ッ before it: イチ, イッキロ
    after_double: str | None = None  # its own reading after ッ: イップン
    after_n: str | None = None  # and after ン: サンプン
    digits: Mapping[int, str] = field(default_factory=dict)  # last digits read another way: ヨジ
    whole: Mapping[int, str] = field(default_factory=dict)  # one word with its number: ハツカ
    endings: Mapping[int, str] = field(default_factory=dict)  # the same, for a last digit only


_BEFORE_K = ("イチ", "ロク", "ジュー", "ャク")
_BEFORE_S = ("イチ", "ハチ", "ジュー")
_BEFORE_H = (*_BEFORE_K, "ハチ")
_HOURS = {4: "ヨ", 9: "ク"}
_DAYS = dict(
    enumerate(
        "ツイタチ' フツカ ミッカ ヨッカ イツカ ムイカ ナノカ ヨーカ ココノカ' トーカ".split(),  # noqa: SIM905
        start=1,
    )
)
_MONTHS = {3: "サ'ンガツ", 4: "シガツ'", 5: "ゴ'ガツ", 7: "シチガツ'", 9: "ク'ガツ"}

_DEGREES = Counter("ド", digits={0: "レー"})
_HECTOPASCALS = Counter("ヘクトパ'スカル")
_KILOMETRES = Counter("キロ", doubles=_BEFORE_K)
_METRES = Counter("メ'ートル")
_PER_CENT = Counter("パーセ'ント", doubles=_BEFORE_S)

COUNTERS: Mapping[str, Counter] = {
    "度": _DEGREES,
    "°C": _DEGREES,
    "°": _DEGREES,
    "ヘクトパスカル": _HECTOPASCALS,
    "hPa": _HECTOPASCALS,
    "キロ": _KILOMETRES,
    "km": _KILOMETRES,
    "キロメートル": Counter("キロメ'ートル", doubles=_BEFORE_K),
    "メートル": _METRES,
    "m": _METRES,
    "センチ": Counter("セ'ンチ", doubles=_BEFORE_S),
    "ミリ": Counter("ミリ"),
    "海里": Counter("カ'イリ", doubles=_BEFORE_K),
    "ノット": Counter("ノ'ット"),
    "パーセント": _PER_CENT,
    "%": _PER_CENT,
    "年": Counter("ネン", digits={4: "ヨ"}),
    "月": Counter("ガツ'", whole=_MONTHS),
    "日": Counter(
        "ニチ", digits={7: "シチ", 9: "ク"}, whole={**_DAYS, 20: "ハツカ"}, endings={4: "ヨッカ"}
    ),
    "時": Counter("ジ", digits={**_HOURS, 0: "レー", 7: "シチ"}),
    "時間": Counter("ジ'カン", digits=_HOURS),
    "時間後": Counter("ジカンゴ", flat=True, digits=_HOURS),
    "分": Counter(
        "フン", doubles=_BEFORE_H, after_double="プン", after_n="プン", digits={0: "レー"}
    ),
    "秒": Counter("ビョー"),
    "週間": Counter("シュ'ーカン", doubles=_BEFORE_S),
    "号": Counter("ゴー"),
    "番": Counter("バン"),
    "番線": Counter("バンセン", flat=True),
    "両": Counter("リョー"),
    "回": Counter("カ'イ", doubles=_BEFORE_H),
    "個": Counter("コ", doubles=_BEFORE_H),
    "隻": Counter("セキ", doubles=_BEFORE_S),
    "点": Counter("テン", doubles=_BEFORE_S, digits={0: "レー"}),
    "人": Counter("ニン", digits={4: "ヨ"}, whole={1: "ヒト'リ", 2: "フタリ'"}),
    "つ": Counter(
        "ツ", whole={1: "ヒト'ツ", 2: "フタツ'", 3: "ミッツ'", 4: "ヨッツ'", 5: "イツ'ツ"}
    ),
}
