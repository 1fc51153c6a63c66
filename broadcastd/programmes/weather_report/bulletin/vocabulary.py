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
COMPASS_LETTERS = dict(
    zip(_words("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"), DIRECTIONS, strict=True)
)

WEATHER = _words("""
    快晴 晴れ くもり 煙霧 ちり煙霧 砂じんあらし 地ふぶき 霧 霧雨 雨 雨強し にわか雨 みぞれ
    雪 雪強し にわか雪 あられ ひょう 雷 雷強し
""")
# Words that the agency does not use but people do, each with the one whose symbol it is drawn with.
OTHER_WEATHER = {
    **dict.fromkeys(_words("ふぶき 小雪 風雪"), "雪"),
    **dict.fromkeys(_words("大雪 暴風雪 猛ふぶき"), "雪強し"),
    **dict.fromkeys(_words("大雨 強雨 暴風雨"), "雨強し"),
    **dict.fromkeys(_words("小雨 風雨"), "雨"),
    **dict.fromkeys(_words("濃霧 もや"), "霧"),
    **{"雷雨": "雷", "薄ぐもり": "くもり", "黄砂": "ちり煙霧", "しぐれ": "にわか雨"},
}
WEATHER_SPELLINGS = {
    spelling: word
    for word, *spellings in map(
        _words,
        (
            *("晴れ 晴 はれ", "くもり 曇 曇り", "雨 あめ", "雪 ゆき", "霧 きり", "雷 かみなり"),
            *("砂じんあらし 砂じん嵐 砂塵嵐 砂塵あらし", "ちり煙霧 塵煙霧", "霧雨 きりさめ"),
            *("地ふぶき 地吹雪", "ふぶき 吹雪", "猛ふぶき 猛吹雪", "みぞれ 霙", "あられ 霰"),
            *("ひょう 雹", "にわか雨 俄雨 俄か雨", "にわか雪 俄雪 俄か雪", "もや 靄"),
            *("雨強し 雨つよし 強い雨", "雪強し 雪つよし 強い雪", "雷強し 雷つよし"),
            *("薄ぐもり 薄曇 薄曇り うす曇り", "しぐれ 時雨"),
        ),
    )
    for spelling in spellings
}

# How a corrected title or row is marked: 訂正, (再訂正), 【訂正版】, 訂正:
CORRECTION = r"[*※]?[(【\[<〔「]?再?(?:訂正|修正|差し?替え?)(?:版|報|分)?(?:\d?[)】\]>〕」])?:?"
