"""The closed lists of the bulletin's format."""


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# In the order of the bulletin, which listeners' blank charts follow.
STATIONS = _words("""
    石垣島 那覇 南大東島 名瀬 鹿児島 福江 厳原 足摺岬 室戸岬 松山 浜田 西郷 大阪 潮岬 八丈島 大島
    御前崎 銚子 前橋 小名浜 輪島 相川 仙台 宮古 秋田 函館 浦河 根室 稚内 ポロナイスク
    セベロクリリスク ハバロフスク ルドナヤプリスタニ ウラジオストク ソウル ウルルン島 プサン モッポ
    チェジュ島 台北 恒春 長春 北京 大連 青島 上海 武漢 アモイ 香港 バスコ マニラ 父島 南鳥島 富士山
""")
# Each with the place that it usually stands in for; the reader accepts it in any row.
SUBSTITUTES = {
    "アレクサンドロフスク": "ポロナイスク",
    "オゼルナヤ": "セベロクリリスク",
    "仁川": "ソウル",
    "浦項": "プサン",
    "台中": "台北",
    "ラワーグ": "バスコ",
}
SUMMIT = "富士山"  # reports only its temperature

# Clockwise from north.
DIRECTIONS = _words("""
    北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西
""")

WEATHER = _words("""
    快晴 晴れ くもり 煙霧 ちり煙霧 砂じんあらし 地ふぶき 霧 霧雨 雨 雨強し にわか雨 みぞれ
    雪 雪強し にわか雪 あられ ひょう 雷 雷強し
""")
WEATHER_SPELLINGS = {
    "晴": "晴れ",
    "曇": "くもり",
    "曇り": "くもり",
    "砂じん嵐": "砂じんあらし",
    "地吹雪": "地ふぶき",
}
