"""What a town hall sends in a day. Each notice names a district of its own, such as 12番街."""

from datetime import datetime
from itertools import count
from typing import NamedTuple

from tests.judge.case import JST

ORDERS = {
    3: ("高齢者等避難", "避難に時間のかかる方は、避難を始めてください。"),
    4: ("避難指示", "危険な場所から、全員避難してください。"),
    5: ("緊急安全確保", "ただちに、身の安全を確保してください。"),
}
OTHERS = "、本町、新町、東町、西町、南町、北町、栄町、緑町、港町"
SHELTERS = "避難所は、市民会館と、東小学校です。ペットは、体育館の軒下で受け入れます。"


class Sending(NamedTuple):
    at: float
    line: int  # of corrections; a later sending replaces or ends the latest of its line
    fields: dict | None  # None ends it
    times: int = 1


def sendings(random, day):
    districts, (first, last) = (f"{n}番街" for n in count(11)), day.busy[0]

    def written(at):
        return datetime.fromtimestamp(round(at + day.record.clock_error), JST).isoformat()

    def order(at):
        name, action = ORDERS[level := random.choice((3, 4, 4, 5))]
        places = next(districts) + random.choice(("", "", OTHERS))
        text = f"{places}に、{name}を発令しました。{random.choice(('', SHELTERS))}{action}"
        fields = {"text": text, "level": level, "issuer": "市役所"}
        fields["every_minutes"] = random.choice((3, 5, 10))
        return fields | ({"until": written(at + 900)} if random.random() < 0.25 else {})

    for line in range(random.choice((0, 0, 1, 1, 2))):
        fields = order(at := random.uniform(first, (first + last) / 2))
        is_later = random.random() < 0.15
        fields |= {"from": written(at + 50)} if is_later else {}
        yield Sending(at, line, fields, random.choice((1, 1, 2)))
        if random.random() < 0.4:
            yield Sending(at := at + random.choice((5, 60, 300)), line, order(at))
        lifting = {"text": f"{next(districts)}の避難情報を、解除しました。"}
        if ending := random.choice(((), [lifting], [None])):
            yield Sending(at + random.choice((8, 100, 400, 800)), line, *ending)
    for line in range(10, 10 + random.choice((0, 0, 0, 3))):
        text = f"{next(districts)}で、断水しています。給水車は、公民館に来ます。"
        yield Sending(at := random.uniform(first, first + 600), line, {"text": text})
        if random.random() < 0.6:
            yield Sending(at + random.uniform(10, 700), line, None)
