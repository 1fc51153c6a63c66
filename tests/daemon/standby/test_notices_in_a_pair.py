"""Notices on two simulated machines."""

from tests.support.notices import ORDER, SETTINGS, states, times_of

CALL = "宮古市の発表"


def started(pair, more=""):
    for machine in pair.machines:
        machine.folder_seconds = 1
    return pair.start(SETTINGS + more).after(3).active, pair.standby


def test_an_order_repeats_through_a_takeover_and_its_end_outlasts_the_next(pair):
    first, second = started(pair)
    id = pair.ask("notice", text=ORDER, level=4, every_minutes=1)["notice"]["id"]
    first.crash()
    assert len(times_of(pair.after(100).active, CALL)) == 2
    assert pair.ask("end-notice", id=id)["ok"]
    second.crash()
    first.start()
    assert pair.after(100).active is first and states(first) == {id: "ended"}
    assert times_of(first, CALL) == []


def test_the_standby_passes_a_notice_on_unless_it_is_cut_off(pair):
    first, second = started(pair)
    id = pair.ask("notice", second, text=ORDER, level=4, every_minutes=1)["notice"]["id"]
    assert len(times_of(pair.after(30).active, CALL)) == 1 and second.said() == []
    assert pair.ask("notices", second)["notices"][0]["last_aired_at"]
    pair.ask("end-notice", second, id=id)
    second.cut_off = True
    assert len(times_of(pair.after(100).active, CALL)) == 1 and pair.active is first
    assert pair.ask("notice", second, text=ORDER, level=4)["error"]["code"] == "standby"


def test_a_file_that_both_members_see_airs_once(pair):
    folder = pair.machines[0].folder.parent / "notices"
    folder.mkdir()
    first, second = started(pair, f'notices.folder = "{folder}"\n')
    (folder / "a.txt").write_text(f"警戒レベル4\n{ORDER}")
    assert len(times_of(pair.after(60).active, CALL)) == 1
    assert states(first) == states(second) and len(states(first)) == 1
