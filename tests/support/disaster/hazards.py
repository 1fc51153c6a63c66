"""What the agency issues as each kind of disaster unfolds. Each yields its telegrams in order."""

from tests.support.disaster import telegrams
from tests.support.disaster.telegrams import NO_TSUNAMI, TSUNAMI_WARNED, TSUNAMIS, WEATHER


def storm(random, prefecture, type, at, end, *, is_lifted):
    """One type of weather warning, which rises, spreads, falls and is now and then taken back."""
    top, calm = max(WEATHER[type][2]), dict.fromkeys(prefecture.towns, 0)
    levels, issued_at = calm, None
    while at < end:
        before, head = levels, {"names_regions": random.random() < 0.6}
        change = random.choices(
            ("move", "confirm", "correct", "withdraw", "lift", "drill"), (10, 4, 2, 1, 1, 1)
        )[0]
        if not any(levels.values()):
            change = "move"
        if change == "drill":
            worst = dict.fromkeys(levels, top)
            yield telegrams.weather(prefecture, type, at, worst, calm, status="訓練")
        else:
            if change in ("move", "correct"):
                levels = levels | _moved(random, prefecture, top)
            elif change in ("withdraw", "lift"):
                levels = calm
            if change in ("correct", "withdraw"):
                head |= {
                    "action": "訂正" if change == "correct" else "取消",
                    "issued_at": issued_at,
                }
            else:
                issued_at = at
            yield telegrams.weather(prefecture, type, at, levels, before, **head)
        at += _pause(random)
    if is_lifted and any(levels.values()):
        yield telegrams.weather(prefecture, type, at, calm, levels)


def tsunami(random, prefecture, quake_at, end, *, is_lifted):
    calm = dict.fromkeys(prefecture.coasts, 0)
    grades, heights, issued_at, at = calm, {}, None, quake_at + random.randint(100, 200)
    while at < end:
        before, head = grades, {}
        change = random.choices(
            ("move", "height", "confirm", "correct", "withdraw"), (8, 4, 4, 2, 1)
        )[0]
        if not issued_at or change in ("move", "correct"):
            grades = {coast: random.choice((0, 1, 1, 2, 2, 3, 3)) for coast in calm}
        if not any(grades.values()):
            grades = dict.fromkeys(calm, 1)
        for coast, grade in grades.items():
            if change in ("height", "correct") or not issued_at or grade != before[coast]:
                heights[coast] = random.choice(TSUNAMIS[grade][2])
        if issued_at and change in ("correct", "withdraw"):
            head = {"action": "訂正" if change == "correct" else "取消", "issued_at": issued_at}
        else:
            issued_at = at
        yield telegrams.tsunami(prefecture, at, quake_at, grades, before, heights, **head)
        if head.get("action") == "取消":
            return
        at += _pause(random)
    if is_lifted and issued_at:
        yield telegrams.tsunami(prefecture, at, quake_at, calm, grades, heights)


def tsunami_drill(prefecture, at):
    grades, calm, heights = (dict.fromkeys(prefecture.coasts, each) for each in (3, 0, "巨大"))
    yield telegrams.tsunami(prefecture, at, at - 180, grades, calm, heights, status="訓練")


def earthquake(random, prefecture, quake_at, strength, verdict=NO_TSUNAMI):
    """`strength` is the greatest intensity, as an index. Towns far from it feel less."""
    felt = {town: strength - random.choice((0, 0, 1, 1, 2, 9)) for town in prefecture.towns}
    felt[random.choice(prefecture.towns)] = strength
    status = "訓練" if random.random() < 0.03 else "通常"

    def report(type, at, felt, *verdict, event_at=quake_at, **head):
        return telegrams.earthquake(
            prefecture, type, at, event_at, felt, *verdict, status=status, **head
        )

    at, fate = quake_at + 90, random.random()
    if strength > 2 and random.random() < 0.3:
        # The first report is often too weak, and can have an EventID that is then given up.
        weaker = {town: value - 1 for town, value in felt.items()}
        yield report("VXSE51", at, weaker, event_at=quake_at - random.choice((0, 0, 20)))
        at += random.randint(20, 60)
    yield report("VXSE51", at, felt)
    if fate < 0.06:
        yield report("VXSE51", at + _pause(random), felt, action="取消", issued_at=at)
        return
    if verdict != TSUNAMI_WARNED and random.random() < 0.6:
        yield report("VXSE52", at := at + random.randint(30, 120), felt, verdict)
    yield report("VXSE53", at := at + random.randint(40, 200), felt, verdict)
    if fate > 0.88:
        shift = random.choice((-3, -2, -1, 1))
        corrected = {town: min(8, max(0, v + shift)) for town, v in felt.items() if v >= 0}
        yield report("VXSE53", at + _pause(random), corrected, verdict, action="訂正", issued_at=at)


def swarm(random, prefecture, at):
    for _ in range(random.randint(3, 10)):
        yield from earthquake(random, prefecture, at, random.randint(2, 6))
        at += random.choice((45, 45, 70, 130))


def _moved(random, prefecture, top):
    """New levels for a region, or for some towns here and there."""
    region = random.choice(random.choice(prefecture.towns).regions)
    share = random.choice((1, 1, 0.5))
    level = random.choice((0, *range(2, top + 1), *range(3, top + 1)))
    towns = (town for town in prefecture.towns if region in town.regions)
    return {town: level for town in towns if random.random() < share}


def _pause(random):
    """Some come so soon that the last is still on air."""
    return random.choice(
        (random.randint(20, 90), random.randint(90, 400), random.randint(300, 900))
    )
