"""Telegrams of rivers, volcanoes and news that is told once, and how a day of each unfolds."""

from tests.support.disaster.telegrams import Issue, minute, named, report, tags

RIVER, NEIGHBOURS_RIVER, VOLCANO, SMALL_VOLCANO = "北上川", "雄物川", "岩手山", "栗駒山"
FLOODS = {
    0: ("レベル２氾濫注意報解除", "10"),
    2: ("レベル２氾濫注意報", "20"),
    3: ("レベル３氾濫警報", "30"),
    4: ("レベル４氾濫危険警報", "40"),
    5: ("レベル５氾濫特別警報", "51"),
}
ERUPTIONS = {
    1: ("レベル１（活火山であることに留意）", "噴火予報：警報解除", "活火山であることに留意"),
    2: ("レベル２（火口周辺規制）", "火口周辺警報", "火口周辺警報：入山規制等"),
    3: ("レベル３（入山規制）", "火口周辺警報", "火口周辺警報：入山規制等"),
    4: ("レベル４（高齢者等避難）", "噴火警報", "噴火警報：避難等"),
    5: ("レベル５（避難）", "噴火警報", "噴火警報：避難等"),
}
_CODES = {RIVER: "820205000100", NEIGHBOURS_RIVER: "820209000100", VOLCANO: "207"}


def _issue(type, title, prefecture, at, body, headline="", office=None, **head):
    body = "" if head.get("action") == "取消" else body
    raw = report(title, "meteorology1", body, at, headline, office or prefecture.office, **head)
    return Issue(type, prefecture.code, at, raw)


def _information(about, kind, *areas):
    listed = "".join(tags(Area=named(*area)) for area in areas)
    return f'<Information type="{about}">{tags(Item=tags(Kind=kind, Areas=listed))}</Information>'


def _towns(towns):
    return "".join(tags(Area=named(town.name, town.code)) for town in towns)


def river(prefecture, at, level, towns, name=RIVER, **head):
    """With no towns its body is empty."""
    kind, code = named(*FLOODS[level]), _CODES[name]
    information = _information("指定河川洪水予報（予報区域）", kind, (name, code))
    information += _information(
        "指定河川洪水予報（府県予報区等）", kind, (prefecture.name, prefecture.code)
    )
    text = f"【警戒レベル{level}相当】{name}では、水位が変わりました。" * bool(level)
    text += "適切な防災行動をとってください。" * bool(level)
    gauge = tags(
        Kind=tags(Property=tags(Type="主文", Text=text)), Stations=tags(Station=tags(Name="館坂"))
    )
    at_risk = "".join(
        f'<Area codeType="水位観測所">{tags(Name="館坂", City=t.name, CityCode=t.code)}</Area>'
        for t in towns
    )
    items = tags(Item=gauge) + tags(Item=tags(Areas=at_risk))
    body = f"<Warning>{items}</Warning>" if towns else ""
    head |= {"event": code, "information": information}
    return _issue("VXKO50", "指定河川洪水予報", prefecture, at, body, **head)


def volcano(prefecture, at, level, before, towns, name=VOLCANO, **head):
    def info(about, column, areas):
        now, last = (named(ERUPTIONS[each][column], f"1{each}") for each in (level, before))
        item = tags(Item=tags(Kind=now, LastKind=last, Areas=areas))
        return f'<VolcanoInfo type="噴火警報・予報（{about}）">{item}</VolcanoInfo>'

    code = _CODES.get(name, "210")
    body = (
        info("対象火山", 0, tags(Area=named(name, code)))
        + info("対象市町村等", 1, _towns(towns))
        + info("対象市町村の防災対応等", 2, _towns(towns))
        + tags(VolcanoInfoContent=tags(VolcanoHeadline="大きな噴石に警戒してください。"))
    )
    return _issue("VFVO50", "噴火警報・予報", prefecture, at, body, event=code, **head)


def eruption(prefecture, at, towns, **head):
    own = tags(
        EventTime=tags(EventDateTime=minute(head.get("issued_at", at) - 240)),
        Kind=named("噴火", "52"),
        Areas=tags(Area=named(VOLCANO, "207")),
    )
    body = (
        f'<VolcanoInfo type="噴火速報">{tags(Item=own)}</VolcanoInfo>'
        f'<VolcanoInfo type="噴火速報（対象市町村等）">{tags(Item=tags(Areas=_towns(towns)))}'
        "</VolcanoInfo>"
    )
    return _issue("VFVO56", "噴火速報", prefecture, at, body, event="1_207", **head)


def flash(prefecture, at, **head):
    tag = tags(Name="情報タグ", Condition="線状降水帯発生")
    head |= {
        "event": "JP1_1",
        "information": _information("情報タグ", tag, (prefecture.name, prefecture.code)),
        "heading": f"{prefecture.name}気象防災速報（線状降水帯発生）",
    }
    headline = f"{prefecture.name}では、線状降水帯による非常に激しい雨が降り続いています。"
    return _issue("VPBS50", "府県気象防災速報", prefecture, at, "", headline, **head)


def tornado(prefecture, at, towns, type="VPHW50", is_sighted=False, **head):
    kind = tags(Name="竜巻注意情報", Status="発表")
    items = "".join(tags(Item=tags(Kind=kind, Area=named(t.name, t.code))) for t in towns)
    body = f'<Warning type="竜巻注意情報（市町村等）">{items}</Warning>'
    headline = "【目撃情報あり】突風が発生したとみられます。" * is_sighted
    headline += "頑丈な建物内に移動するなど、安全確保に努めてください。"
    title = "竜巻注意情報" if type == "VPHW50" else "竜巻注意情報（目撃情報付き）"
    return _issue(type, title, prefecture, at, body, headline, valid_until=at + 4200, **head)


def megaquake(prefecture, at, keyword="", **head):
    """Of the Nankai Trough if it has a keyword."""
    type, title = (
        ("VYSE50", "南海トラフ地震臨時情報")
        if keyword
        else ("VYSE60", "北海道・三陸沖後発地震注意情報")
    )
    body = tags(EarthquakeInfo=tags(InfoSerial=named(keyword, "130")) if keyword else "")
    headline = "呼びかけ等に応じた防災対応をとってください。"
    head = {"event": str(head.get("issued_at", at))} | head
    return _issue(type, title, prefecture, at, body, headline, "気象庁本庁", **head)


def observed(prefecture, at, event_at, metres):
    height = f'<jmx_eb:TsunamiHeight description="{metres}ｍ">{metres}</jmx_eb:TsunamiHeight>'
    station = tags(Name="本港", MaxHeight=height)
    items = "".join(
        tags(Item=tags(Area=named(*coast), Station=station)) for coast in prefecture.coasts.items()
    )
    body = tags(Tsunami=tags(Observation=items))
    return _issue("VTSE51", "津波情報a", prefecture, at, body, event_at=event_at)


def unfold(random, prefecture, own_towns, start, end):
    """Each is issued on about one day in four, for the station or only for its neighbours."""
    others = [town for town in prefecture.towns if town not in own_towns]
    last_at = end - 600

    def sometimes():
        if random.random() < 0.25:
            towns = random.choice((own_towns[:2], own_towns[:2], others[:2] or own_towns[:2]))
            yield random.randint(start - 200, (start + end) // 2), towns

    for at, towns in sometimes():
        name = RIVER if towns[0] in own_towns else NEIGHBOURS_RIVER
        while at < last_at:
            yield river(prefecture, at, random.choice((2, 3, 4, 5)), towns, name)
            at += random.randint(70, 600)
        yield river(prefecture, at, 0, towns, name)
    for at, towns in sometimes():
        name, level = random.choice(((VOLCANO, 5), (SMALL_VOLCANO, 3)))
        yield volcano(prefecture, at, level, 1, towns, name)
        yield volcano(prefecture, max(last_at, at + 200), 1, level, towns, name)
    for at, towns in sometimes():
        yield eruption(prefecture, at, towns)
        if random.random() < 0.3:
            taken_back_at = at + random.randint(70, 400)
            yield eruption(prefecture, taken_back_at, towns, action="取消", issued_at=at)
    for at, towns in sometimes():
        for type, later in (("VPHW50", 0), ("VPHW51", 0), ("VPHW50", random.randint(100, 900))):
            yield tornado(prefecture, at + later, towns, type)
    yield from (flash(prefecture, at) for at, _ in sometimes())
    yield from (
        megaquake(prefecture, at, random.choice(("", "巨大地震注意"))) for at, _ in sometimes()
    )
