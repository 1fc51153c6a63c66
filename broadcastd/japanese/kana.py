"""From katakana to moras and phonemes, in Open JTalk's phoneme set."""

import re
from functools import lru_cache

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

VOWELS = ("a", "i", "u", "e", "o")
LONG = "ー"
DEPENDENT_MORAS = ("ッ", "ン", LONG)  # they close a syllable, and cannot carry the accent

_ROWS = {
    "": "ア イ ウ エ オ",
    "k": "カ キ ク ケ コ",
    "g": "ガ ギ グ ゲ ゴ",
    "s": "サ スィ ス セ ソ",
    "z": "ザ ズィ ズ ゼ ゾ",
    "sh": "シャ シ シュ シェ ショ",
    "j": "ジャ ジ ジュ ジェ ジョ",
    "t": "タ ティ トゥ テ ト",
    "d": "ダ ディ ドゥ デ ド",
    "ch": "チャ チ チュ チェ チョ",
    "ts": "ツァ ツィ ツ ツェ ツォ",
    "n": "ナ ニ ヌ ネ ノ",
    "h": "ハ ヒ - ヘ ホ",
    "f": "ファ フィ フ フェ フォ",
    "b": "バ ビ ブ ベ ボ",
    "p": "パ ピ プ ペ ポ",
    "v": "ヴァ ヴィ ヴ ヴェ ヴォ",
    "m": "マ ミ ム メ モ",
    "y": "ヤ - ユ イェ ヨ",
    "r": "ラ リ ル レ ロ",
    "w": "ワ ウィ - ウェ ウォ",
    "ky": "キャ - キュ - キョ",
    "gy": "ギャ - ギュ - ギョ",
    "ny": "ニャ - ニュ - ニョ",
    "hy": "ヒャ - ヒュ - ヒョ",
    "by": "ビャ - ビュ - ビョ",
    "py": "ピャ - ピュ - ピョ",
    "my": "ミャ - ミュ - ミョ",
    "ry": "リャ - リュ - リョ",
    "ty": "- - テュ - -",
    "dy": "- - デュ - -",
}
MORA_PHONEMES: dict[str, tuple[str, ...]] = {
    mora: (consonant, vowel) if consonant else (vowel,)
    for consonant, row in _ROWS.items()
    for mora, vowel in zip(row.split(), VOWELS, strict=True)
    if mora != "-"
} | {"ン": ("N",), "ッ": ("cl",)}

_MORA = re.compile("|".join(sorted([*MORA_PHONEMES, LONG], key=len, reverse=True)))
_TO_KATAKANA = {code: code + ord("ア") - ord("あ") for code in range(ord("ぁ"), ord("ゖ") + 1)}
_SAME_SOUND = str.maketrans("ヲヰヱヂヅヵヶ", "オイエジズカケ")
_FULL_SIZE = str.maketrans("ァィゥェォャュョヮ", "アイウエオヤユヨワ")


class NotKana(BroadcastError):
    def __init__(self, kana: str) -> None:
        super().__init__(
            msg("{kana!r} is not a reading. Write it in katakana, as in トーキョー.", kana=kana)
        )
        self.kana = kana

    def __reduce__(self) -> tuple[type["NotKana"], tuple[str]]:
        return NotKana, (self.kana,)


def katakana(kana: str) -> str:
    """Either syllabary, spelled with the moras that we know: ヅ is ズ, and クァ is クア."""
    spelled = kana.translate(_TO_KATAKANA).translate(_SAME_SOUND)
    pieces = re.findall(f"({_MORA.pattern})|(.)", spelled, flags=re.DOTALL)
    return "".join(mora or stray.translate(_FULL_SIZE) for mora, stray in pieces)


@lru_cache(maxsize=8192)
def moras(kana: str) -> tuple[str, ...]:
    found = tuple(_MORA.findall(kana))
    if "".join(found) != kana or kana.startswith(LONG):
        raise NotKana(kana)
    return found


@lru_cache(maxsize=8192)
def phonemes(kana: str) -> tuple[str, ...]:
    sounds: list[str] = []
    for mora in moras(kana):
        sounds += sounds[-1:] if mora == LONG else MORA_PHONEMES[mora]
    return tuple(sounds)
