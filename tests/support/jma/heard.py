"""The values that a listener takes from a forecast, by rules that share nothing with the product.

Hours are counted from the midnight that began the day of issue.
"""

import re

_DAYS = {"きょう": 0, "今夜": 0, "あす": 1, "あさって": 2}
_DAY = "|".join(_DAYS)
_SPANS = {
    "": (18,),
    "明け方まで": (0,),
    "午前": (6,),
    "午後": (12,),
    "夜は": (18,),
    "正午まで": (0, 6),
    "午前と午後は": (6, 12),
    "午後と夜は": (12, 18),
    "夕方まで": (0, 6, 12),
    "朝から夜まで": (6, 12, 18),
    "一日を通して": (0, 6, 12, 18),
}
# All that an announcer may add to the agency's words. None of it is a value.
_ADDED = (
    "でしょう|の?見込みです|です|ます|波の高さは|視程は|海は|にかけて|の風|降る|吹く|出る"
    "|に?(?:なる|強まる|弱まる)|[、。はがでにる]"
)
_FORMS = {
    "後": "のち",
    "晴れ?": "晴れ",
    "曇": "くもり",
    "伴う": "伴[うい]",
    "ふぶく": "ふぶ[くき]",
    "降る": "降[るり]",
    "強い": "強[いく]",
    "弱く": "弱[いく]",
    "おさまり": "おさまる",
    "いる": "い",
    "ただし": "(?:ただし)?",
}


def in_24_hours(text):
    text = text.replace("正午", "12時").replace("翌日の午前0時", "24時")
    return re.sub(r"午(前|後)(\d+)時", lambda m: f"{int(m[2]) + 12 * (m[1] == '後')}時", text)


def by_day(sentences):
    days = {}
    for text in sentences:
        if found := re.match(f"({_DAY})は、", text):
            day, text = found[1], text[found.end() :]
            assert day not in days
        days[day] = days.get(day, "") + text
    return days


def says_only(said, written, day=None):
    """All the agency's words and numbers in its order, and nothing else but particles and verbs."""
    for verb, sign in (("強まる", 1), ("弱まる", -1)):
        for before in re.findall(f"([^。]*)に{verb}", said):
            *_, old, new = map(float, re.findall(r"([\d.]+)メートル", before))
            if (new - old) * sign <= 0:
                return False
    # An area need not repeat the wind, and the time, that were said just before it.
    written = re.sub(
        r"(?<!後 )(?<!\S)(\S+の風) (後 |)(\S*強く |)(\S+ では) \2\1 (?=\S*強く)",
        r"\1 \2\3\4 《\2\1》",
        " ".join(written.split()),
    )
    pattern = []
    for word in re.findall(rf"《.*?》|\d+日\d+時|[\d.]+|{'|'.join(_FORMS)}|[^\s()]", written):
        if word.startswith("《"):
            pattern.append(f"(?:{word[1:-1].replace('後 ', 'のち')})?")
        elif time := re.fullmatch(r"(\d+)日(\d+)時", word):
            pattern.append(f"{'' if time[1] == day else f'{int(time[1])}日'}{int(time[2])}時")
            day = time[1]
        else:
            forms = (spoken for form, spoken in _FORMS.items() if re.fullmatch(form, word))
            pattern.append(next(forms, re.escape(word)))
    added = f"(?:{_ADDED})*"
    return bool(re.fullmatch(added + added.join(pattern) + added, in_24_hours(said)))


def chances(sentences):
    found = {}
    for text in sentences:
        day, values = re.fullmatch(f"({_DAY})の降水確率は、(.+)です。", text).groups()
        for value in values.split("、"):
            span, percent = re.fullmatch(r"(\D*)(\d+)パーセント", value).groups()
            assert bool(span) == (day != "今夜")
            found |= {24 * _DAYS[day] + hour: int(percent) for hour in _SPANS[span]}
    return found


def extremes(sentences):
    return {
        (_DAYS[re.search(_DAY, text)[0]], kind): _degrees(value)
        for text in sentences
        for kind, value in re.findall(r"((?:日中の|朝の)?最.気温)は、(.+?)度", text)
    }


def readings(sentences):
    return {
        24 * _DAYS[re.search(_DAY, text)[0]] + int(hour): _degrees(value)
        for text in sentences
        for hours, value in re.findall(r"([\d時と]+)に(.+?)度", in_24_hours(text))
        for hour in re.findall(r"\d+", hours)
    }


def three_hours(sentences):
    """The sky, the wind's direction and its speed, by the hour at which they begin."""
    found, end = {}, None
    for text in sentences:
        text = re.sub("夜(遅く)?まで", "24時まで", in_24_hours(text))
        text = text.replace("一日を通して", "0時から24時まで").replace("そのあと、", f"{end}時から")
        day, start, end, *values = re.fullmatch(
            rf"(?:({_DAY})は、)?(\d+)時から(\d+)時までは?、(.+)で、(.+)の風が(.+?)(?:の見込みです|でしょう)。",
            text,
        ).groups()
        if day:
            midnight = 24 * _DAYS[day]
        found |= {midnight + hour: tuple(values) for hour in range(int(start), int(end), 3)}
    return found


def _degrees(text):
    return int(text.replace("氷点下", "-"))
