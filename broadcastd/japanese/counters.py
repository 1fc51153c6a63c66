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
    not_before: str = ""  # characters with which it begins a word instead: 本州 has no counter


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
    "センチメートル": Counter("センチメ'ートル", doubles=_BEFORE_S),
    "ミリ": Counter("ミリ"),
    "ミリメートル": Counter("ミリメ'ートル"),
    "グラム": Counter("グ'ラム"),
    "キログラム": Counter("キログ'ラム", doubles=_BEFORE_K),
    "キロワット": Counter("キロワ'ット", doubles=_BEFORE_K),
    "ミリグラム": Counter("ミリグ'ラム"),
    "リットル": Counter("リ'ットル"),
    "ミリリットル": Counter("ミリリ'ットル"),
    "円": Counter("エン", flat=True, digits={4: "ヨ"}),
    "世帯": Counter("セ'タイ", doubles=_BEFORE_S),
    "丁目": Counter("チョーメ'", doubles=_BEFORE_S),
    "番地": Counter("バ'ンチ"),
    "年生": Counter("ネ'ンセー", digits={4: "ヨ"}, not_before="ま産"),
    "号棟": Counter("ゴ'ートー"),
    "年度": Counter("ネ'ンド", digits={4: "ヨ"}),
    "トン": Counter("トン", doubles=_BEFORE_S),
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
    "番": Counter("バン", whole={110: "ヒャクト'ーバン"}),
    "番線": Counter("バンセン", flat=True),
    "両": Counter("リョー"),
    "回": Counter("カ'イ", doubles=_BEFORE_H),
    "波": Counter("ハ", doubles=_BEFORE_H, after_double="パ", after_n="パ", not_before="浪高照"),
    "本": Counter(
        "ホン",
        doubles=_BEFORE_H,
        after_double="ポン",
        whole={3: "サ'ンボン"},
        not_before="州島土日",
    ),
    "件": Counter("ケン", doubles=_BEFORE_H),
    "階": Counter("カイ", flat=True, doubles=_BEFORE_H, not_before="上"),
    "級": Counter("キュー", flat=True, doubles=_BEFORE_H),
    "歳": Counter("サイ", doubles=_BEFORE_S),
    **dict.fromkeys(("か月", "カ月", "ヵ月", "ヶ月"), Counter("カ'ゲツ", doubles=_BEFORE_K)),
    **dict.fromkeys(
        ("か所", "カ所", "ヵ所", "ヶ所", "箇所"), Counter("カ'ショ", doubles=_BEFORE_K)
    ),
    "個": Counter("コ", doubles=_BEFORE_H),
    "隻": Counter("セキ", doubles=_BEFORE_S),
    "点": Counter("テン", doubles=_BEFORE_S, digits={0: "レー"}),
    "人": Counter("ニン", digits={4: "ヨ"}, whole={1: "ヒト'リ", 2: "フタリ'"}),
    "つ": Counter(
        "ツ",
        whole={1: "ヒト'ツ", 2: "フタツ'", 3: "ミッツ'", 4: "ヨッツ'", 5: "イツ'ツ"}
        | {6: "ムッツ'", 7: "ナナ'ツ", 8: "ヤッツ'", 9: "ココ'ノツ"},
    ),
}
