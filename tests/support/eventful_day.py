"""An afternoon of a simulated station in which much goes otherwise than planned."""

from tests.support.jma.made_up import JMA, forecast, rain, tsunami
from tests.support.simulated import Studio

INTRO, OUTRO = "みなと商店の提供です。", "=みなと商店の提供でした。"
NOTICE = '<b>給水</b>は、"公民館"で行います。'
UNHEARD = "+明日は、ごみの収集を休みます。"
DRILL = "三根に、避難指示を発令しました。"
ANNOUNCEMENT = "港の船を固定してください。"


def sponsored(start):
    credits = f'intro = {{text = "{INTRO}"}}, outro = {{text = "{OUTRO}"}}'
    return f'{{start = "{start}", duration = 60, programme = "forecast", {credits}}}'


def settings(*slots):
    return f'{JMA}break_in = {{test_day = 10, test_time = "15:59"}}\nslots = [{", ".join(slots)}]\n'


def eventful_day(folder):
    """On 10 March 2031. The result is the station, stopped at 16:30, and its notices' ids."""
    studio = Studio(folder, "2031-03-10T15:58:00+09:00")
    studio.head = 'state_dir = "state"\n'
    slots = [*map(sponsored, ("16:00", "16:02", "16:04", "16:07", "16:20"))]
    slots.append('{start = "16:09", duration = 20, programme = "notices"}')
    studio.drop(forecast(studio.now))
    studio.start(settings(*slots)).until("16:01:10").do("cancel-next")
    studio.do("move-next", time="16:05:00")
    studio.until("16:07:10").stop()
    studio.until("16:07:45").start().until("16:08:10")
    ids = {"read": studio.do("notice", text=NOTICE)["id"]}
    studio.until("16:09:30").ask("end-notice", id=ids["read"])
    ids["unheard"] = studio.do("notice", text=UNHEARD, until="16:10:00")["id"]
    ids["drill"] = studio.do("notice", text=DRILL, level=4, drill=True)["id"]
    studio.until("16:10:40").ask("end-notice", id=ids["drill"])
    studio.do("announce", text=ANNOUNCEMENT)
    flood = rain(studio.now, "レベル３土砂災害警報").replace("大雨".encode(), "土砂".encode())
    studio.until("16:11:00").drop(
        rain(studio.now), flood, tsunami(studio.now, "津波注意報", metres=1)
    )
    studio.until("16:14:00").crash()
    studio.until("16:25:00")
    # The slot at 16:20 fell while it was off. One at 16:22 is added only afterwards.
    studio.start(settings(*slots, sponsored("16:22"))).until("16:30:00").close()
    return studio, ids
