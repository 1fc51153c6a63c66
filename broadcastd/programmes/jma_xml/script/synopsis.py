"""The lows and fronts behind a marine forecast, from the agency's shorthand to sentences."""

import re

from broadcastd.programmes.jma_xml.script.endings import Mood, ending
from broadcastd.programmes.jma_xml.script.telegraphic import in_units, with_spoken_hours

_POSITION = r"[北南]緯[\d.]+度 [東西]経[\d.]+度"
_SYSTEM = r"(?<![^ 。])(?P<name>\S*[低高]気圧) (?P<pressure>\d+ヘクトパスカル)"
_SPEED = r"(?P<knots>\d+ノット )?(?P<speed>\d+(?:キロ|ノット))"
# In turn. What none of them knows is said word by word.
_REWORDINGS = {
    r"熱低(?= )": "熱帯低気圧",
    r"(?<![最以])([低高])(?= )": r"\1気圧",
    r"(?<= )(8[7-9]\d|9\d\d|10[0-8]\d)(?= |$)": r"\1ヘクトパスカル",
    rf"{_SYSTEM} (?P<at>{_POSITION})": r"。\g<at>に \g<pressure>の\g<name>があり",
    rf"があり (?P<to>[東西南北]{{1,3}}) {_SPEED}(?= |$)": (
        r"があり \g<to>へ \g<knots>\g<speed>で進んでいます。"
    ),
    r"(?<![\d.])(\d+キロで進んで)": r"毎時\1",
    r"があり ([東西南北]{1,3}) ゆっくり(?= |$)": r"があり \1へ ゆっくり進んでいます。",
    "があり ほとんど停滞(?= |$)": "があり ほとんど停滞しています。",
    "位置不確実(?= |$)": "位置は不確実です。",
    "その後の進路の見通し(?= |$)": "。その後の進路の見通しです。",
    rf"(\d+日\d+時) 予報円中心 ({_POSITION}) 半径 ": r"。\1の予報円は 中心が\2 半径が",
    r"確率(\d+)%": r"確率は\1パーセント",
    r"(?<!\S)最大風速 ": "最大風速は ",
    r"(?<!\S)(\S+前線が) ": r"。\1 ",
    " (から|に達する|にのびる)": r"\1",
    "にのびる(?= |$)": "にのびています。",
    "見込み(?= |$)": "見込み。",
}


def synopsis_in_prose(text: str, *, knots: bool) -> str:
    text = " ".join(in_units(text, knots=knots).split())
    for shorthand, words in _REWORDINGS.items():
        text = re.sub(shorthand, words, text)
    sentences = ("、".join(each.split()) for each in with_spoken_hours(text).split("。"))
    said: list[str] = []
    for sentence in filter(None, sentences):
        link = "また、" if said and said[-1][:2] == sentence[:2] else ""
        said.append(f"{link}{ending(sentence, Mood.PRESENT)}。")
    return "".join(said)
