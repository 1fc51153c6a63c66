"""A simulated station for 宮古市 that takes notices."""

ORDER = "田老に、避難指示を発令しました。危険な場所から、全員避難してください。"
LIFTING = "田老の避難指示を解除しました。"
KIND = "警戒レベル4 避難指示"
SETTINGS = 'jma = {feed = "telegrams", areas = ["宮古市"]}\n'


def station(studio, more=""):
    studio.head = 'state_dir = "state"\n'
    return studio.start(SETTINGS + more).after(10)


def slots(seconds, *starts):
    each = (f'{{start = "{at}", duration = {seconds}, programme = "notices"}}' for at in starts)
    return f"slots = [{', '.join(each)}]\n"


def send(studio, text=ORDER, **more):
    return studio.do("notice", text=text, **more)["id"]


def states(studio):
    return {each["id"]: each["state"] for each in studio.do("notices")}


def times_of(studio, words):
    said = studio.logged("sentence")
    return [each["at"] for each in said if words in each["text"] and not each.get("cut")]
