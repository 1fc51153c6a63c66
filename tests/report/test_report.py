"""The month's report, against what simulated daemons really did."""

import csv
import io
import json
import shutil
import tarfile
from collections import Counter
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import lxml.html
import pytest

from broadcastd.report import write_report
from tests.support import eventful_day as day
from tests.support.agency import bulletin
from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.simulated_pair import SimulatedPair

JST = ZoneInfo("Asia/Tokyo")
PROMISES = Path(__file__).parents[1] / "promises"
OFF = "The daemon was not running."


def rows_in(raw):
    return list(csv.DictReader(io.StringIO(raw.decode("utf-8-sig"), newline=""), strict=True))


def report(*stations, month="2031-03", now=None):
    now = now or stations[0].now
    return rows_in(write_report([each.state for each in stations], month, JST, now, "csv", "en"))


def of(rows, kind, *columns):
    """A time is given without its date."""
    return [
        tuple(row[c][11:] if row[c].startswith("2031-") else row[c] for c in columns)
        for row in rows
        if row["Kind"] == kind
    ]


def slots(rows):
    return of(rows, "Slot", "Planned start", "Result")


def remarks(rows):
    return "\n".join(" ".join(row.values()) for row in rows if row["Kind"] == "About the records")


def daily(*starts, more=""):
    each = (f'{{start = "{start}", duration = 20{more}}}' for start in starts)
    return f"slots = [{', '.join(each)}]\n"


def off_until(studio, time):
    studio.stop()
    studio.clock.origin += studio.moment(time) - studio.now
    return studio


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    return day.eventful_day(tmp_path_factory.mktemp("eventful"))


@pytest.fixture(scope="module")
def rows(eventful):
    return report(eventful[0])


def test_each_slot_is_as_it_was_planned_at_the_time(rows):
    assert of(rows, "Slot", "Planned start", "Name", "Result", "Heard from", "Heard until") == [
        ("16:00:00", "Forecast", "Aired", "16:00:00", "16:01:00"),
        ("16:02:00", "Forecast", "Cancelled", "", ""),
        ("16:04:00", "Forecast", "Aired", "16:05:00", "16:06:00"),
        ("16:07:00", "Forecast", "Partly aired", "16:07:00", "16:08:00"),
        ("16:09:00", "Notices", "Aired", "16:09:00", "16:09:20"),
        ("16:20:00", "Forecast", "Not aired", "", ""),
    ]
    _, _, (moved,), (rejoined,), _, missed = of(rows, "Slot", "Remarks")
    assert "moved to 2031-03-10 16:05:00" in moved and "about 36 s" in rejoined
    assert missed == (OFF,)
    for words in ("had not begun", "went down without notice", "other settings", "is not over"):
        assert words in remarks(rows)


def test_each_credit_is_there_whether_or_not_its_slot_was(rows):
    credits = of(rows, "Credit", "Text", "Result")
    results = ["Aired", "Cancelled", "Aired", "Aired", "Not aired"]
    assert credits == [(text, each) for each in results for text in (day.INTRO, f"'{day.OUTRO}")]


def test_every_alert_of_a_round_and_every_notice_is_there(rows, eventful):
    first_round = [row for row in rows if row["As-run log"] == "20310310-161100-break-in"]
    assert of(first_round, "Break-in", "Name", "Area", "Result") == [
        ("津波注意報", "伊豆諸島", "Aired"),
        ("レベル3大雨警報", "八丈町", "Aired"),
        ("レベル3土砂災害警報", "八丈町", "Aired"),
    ]
    assert ("Announcement", day.ANNOUNCEMENT) in of(rows, "Break-in", "Name", "Text")
    assert Counter(of(rows, "Break-in", "Mark")) == {("",): 4, ("Drill",): 1, ("Repeat",): 3}
    assert of(rows, "Monthly test", "Planned start", "Result") == [("15:59:00", "Aired")]
    ids = eventful[1]
    assert of(rows, "Notice", "Alert or notice", "Text", "Result", "Airings", "Mark") == [
        (f"#{ids['read']}", day.NOTICE, "Aired", "2", ""),
        (f"#{ids['unheard']}", f"'{day.UNHEARD}", "Not aired", "0", ""),
        (f"#{ids['drill']}", day.DRILL, "Aired", "1", "Drill"),
    ]


def test_alerts_that_share_a_call_have_a_row_each_and_a_dismissed_one_is_partial(studio):
    both = rain(studio.now).replace(
        b"</Item>",
        "</Item><Item><Kind><Name>レベル３大雨警報</Name><Code>03</Code><Status>発表</Status></Kind>"
        "<Area><Name>青ヶ島村</Name><Code>1340200</Code></Area></Item>".encode(),
    )
    studio.start(JMA.replace('"八丈町"', '"八丈町", "青ヶ島村"')).drop(both)
    studio.after(30).do("announce", text=day.ANNOUNCEMENT * 5)
    studio.after(6).do("dismiss")
    studio.after(10).stop()
    assert of(report(studio), "Break-in", "Area", "Result", "Remarks") == [
        ("八丈町", "Aired", ""),
        ("青ヶ島村", "Aired", ""),
        ("", "Partly aired", "The operator ended it."),
    ]


def test_details_that_are_cut_are_remarked_on(studio):
    studio.start(JMA).drop(tsunami(studio.now), rain(studio.now))
    while (studio.after(1).status["break_in"] or {}).get("part") != "details":
        assert studio.now < studio.moment("16:02:00")
    studio.after(2).stop()
    assert of(report(studio), "Break-in", "Name", "Result", "Remarks") == [
        ("津波警報", "Aired", "Its details were cut short."),
        ("レベル3大雨警報", "Aired", ""),
    ]


def test_a_new_text_on_air_is_not_taken_for_a_restart(studio):
    studio.start('slots = [{start = "16:00", duration = 600}]').until("16:00:50")
    studio.load(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00"), force=9))
    [(before,)] = of(report(studio.after(30)), "Slot", "Remarks")
    studio.crash()
    [(after,)] = of(report(studio.start().after(30)), "Slot", "Remarks")
    assert "brought up to date" in before and "restart" not in before
    assert "restart" in after


@pytest.mark.parametrize("is_remade", [False, True])
def test_a_slot_that_is_left_paused_is_not_called_aired_or_a_fault(studio, is_remade):
    studio.start(daily("16:00")).until("16:00:04").do("pause")
    if is_remade:
        studio.load(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00"), force=9))
    [(result, said)] = of(report(studio.until("16:00:30")), "Slot", "Result", "Remarks")
    assert result == "Partly aired"
    assert "paused" in said and "went down" not in said


@pytest.mark.parametrize(("down", "result"), [(16, "Aired"), (62, "Partly aired")])
def test_the_time_that_a_slot_was_off_air_is_said_and_not_counted(studio, down, result):
    studio.start('slots = [{start = "16:00", duration = 600}]').until("16:01:00").crash()
    studio.clock.origin += down
    studio.start().until("16:10:05")
    [(found, seconds, said)] = of(report(studio), "Slot", "Result", "Seconds", "Remarks")
    [listed] = studio.do("slots", day="2031-03-10")
    assert found == result
    assert f"off air for about {listed['off_air']} s" in said
    assert float(seconds) == pytest.approx(600 - listed["off_air"], abs=1)
    assert down <= listed["off_air"] <= down + 12  # the sentence on air has no line


def test_a_break_in_that_is_on_air_is_pending(studio):
    studio.start(JMA).after(5).do("announce", text=day.ANNOUNCEMENT * 9)
    assert of(report(studio.after(8)), "Break-in", "Result", "Remarks") == [("Pending", "")]


def test_the_daemon_is_not_said_to_be_down_while_it_was_heard(studio):
    studio.start(daily("16:02")).until("16:03:00").crash()
    rows = report(off_until(studio, "16:30:00").start().after(5))
    down = [row for row in rows if "without notice" in row["Name"] + row["Remarks"]]
    assert of(down, "About the records", "Planned start")[0][0] in ("16:02:19", "16:02:20")


def test_the_csv_is_for_japanese_excel(eventful, cli, tmp_path, monkeypatch):
    for name in ("LC_ALL", "LANGUAGE"):
        monkeypatch.setenv(name, "ja_JP.UTF-8")
    cli("report", "--config", eventful[0].config, "--month", "2031-03", "-o", tmp_path / "r.csv")
    raw = (tmp_path / "r.csv").read_bytes()
    assert raw.startswith("\ufeff日付,種別,".encode())
    assert raw.count(b"\n") == raw.count(b"\r\n")
    rows = rows_in(raw)
    slot = next(row for row in rows if row["種別"] == "放送枠")
    assert (slot["名称"], slot["予定開始"], slot["結果"]) == (
        "天気予報",
        "2031-03-10 16:00:00",
        "放送済み",
    )
    assert day.NOTICE in [row["内容"] for row in rows]


def test_text_that_a_spreadsheet_would_take_for_something_else_stays_text(studio):
    guarded = ["=1+1", "+81", "-x", "@SUM(A1)", "\tx", "\rx", " =x", "＝x", "1/2", "0120", "1e5"]
    studio.start("")
    for text in (*guarded, "a\0b"):  # a refused notice is logged with whatever it held
        assert not studio.ask("notice", text=text, until="never")["ok"]
    studio.stop()
    assert of(report(studio), "Notice", "Text") == [*((f"'{t}",) for t in guarded), ("a\ufffdb",)]
    assert write_report([studio.state], "2031-03", JST, studio.now, "html", "ja")


def test_the_page_stands_alone_keeps_text_as_text_and_has_totals(eventful, cli, tmp_path):
    cli("report", "--config", eventful[0].config, "--month", "2031-03", "-o", tmp_path / "r.html")
    page = lxml.html.parse(tmp_path / "r.html").getroot()
    assert not page.xpath("//b | //script | //link | //*[@src or @href]")
    assert day.NOTICE in page.text_content()
    totals, sponsors, *_ = (
        [[cell.text_content() for cell in row] for row in table.iter("tr")]
        for table in page.iter("table")
    )
    assert totals[0][2:] == ["Total", "Aired", "Partly aired", "Not aired", "Cancelled"]
    assert ["Slot", "Forecast", "5", "2", "1", "1", "1"] in totals
    assert all(row[1] for row in totals if row[0] == "Notice")
    assert "八丈町" in page.findtext(".//h1")
    assert ["Intro", day.INTRO, "5", "3", "0", "1", "1", "7"] in sponsors


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--month", "2031-13"], "is not a month"),
        (["--month", "March"], "is not a month"),
        (["--month", "2999-01"], "has not begun"),
        (["--month", "2031-03", "--join", "/no/such/folder"], "holds no records"),
    ],
)
def test_bad_input_is_refused_with_its_cause(eventful, cli, options, cause):
    result = cli("report", "--config", eventful[0].config, *options)
    assert (result.exit_code, result.stdout) == (1, "") and cause in result.stderr


def test_damage_is_said_and_costs_only_its_own_lines(eventful, rows, tmp_path):
    state = shutil.copytree(eventful[0].state / "as-run", tmp_path / "as-run").parent
    shutil.copytree(eventful[0].state / "plans", state / "plans")
    with (state / "as-run/20310310-160000.jsonl").open("ab") as log:
        log.write(b'[]\n{"at": 1e99, "event": "slot"}\n\xff\0\n{"at": "2031-03-10T16:01:00+09:')
    (state / "as-run/20310310-160400.jsonl").unlink()
    (state / "notices.json").write_text("{")
    damaged = rows_in(write_report([state], "2031-03", JST, eventful[0].now, "csv", "en"))
    assert "later version: 4. " in remarks(damaged) and "notices.json" in remarks(damaged)
    assert slots(damaged) == [*slots(rows)[:2], ("16:04:00", "No record"), *slots(rows)[3:]]
    assert of(damaged, "Notice", "Result") == of(rows, "Notice", "Result")


def test_a_long_shutdown_shows_all_that_fell_in_it_and_no_other_past_is_invented(studio):
    credit = ', days = ["mon"], intro = {text = "提供です。"}'
    studio.start('break_in.test_day = "1st wed"\n' + daily("16:00", more=credit)).until("16:00:30")
    off_until(studio, "2031-05-02T09:00:00+09:00").start(daily("7:00")).after(5).stop()
    april = report(studio, month="2031-04")
    mondays = [(f"2031-04-{n:02}", "Not aired", OFF) for n in (7, 14, 21, 28)]
    assert [(r["Date"], r["Result"], r["Remarks"]) for r in april if r["Kind"] == "Slot"] == mondays
    assert of(april, "Credit", "Text", "Result") == 4 * [("提供です。", "Not aired")]
    assert of(april, "Monthly test", "Planned start", "Result", "Remarks") == [
        ("12:00:00", "Not aired", OFF)
    ]
    assert [result for _, result in slots(report(studio))] == ["Aired", *3 * ["Not aired"]]
    assert slots(report(studio, month="2031-02")) == slots(report(studio, month="2031-05")) == []


def test_a_change_that_is_undone_and_an_edit_on_air_leave_no_false_row(studio):
    studio.start(daily("16:00", "16:01", "16:03")).do("cancel-next")
    studio.until("16:00:30").do("cancel-next")
    studio.do("restore-next")  # too late for the first
    studio.until("16:01:05").configure(daily("16:00", "16:01:10", "16:03"))
    studio.do("reload")
    studio.until("16:02:00").do("cancel-next")
    studio.do("restore-next")
    assert slots(report(off_until(studio, "16:05:00"))) == [
        ("16:00:00", "Cancelled"),
        ("16:01:00", "Aired"),
        ("16:03:00", "Not aired"),
    ]


def test_a_practice_run_is_marked_and_does_not_stand_in_for_the_slot(studio):
    studio.start(daily("16:00")).after(2).stop()
    studio.start(practice=True).until("16:00:25").do("announce", text=day.ANNOUNCEMENT)
    studio.after(10).stop()
    studio.start().after(2).stop()
    rows = report(studio)
    assert sorted(of(rows, "Slot", "Mark", "Result")) == [("", "Not aired"), ("Practice", "Aired")]
    assert of(rows, "Break-in", "Mark") == [("Practice",)]


def test_days_that_retention_has_deleted_are_not_called_missed(studio):
    studio.start("records.as_run_days = 1.5\n" + daily("16:00")).until("16:00:30")
    for date in (11, 12):
        off_until(studio, f"2031-03-{date}T15:59:50+09:00").start().until("16:00:30")
    studio.stop()
    rows = report(studio)
    assert [row["Date"] for row in rows if row["Kind"] == "Slot"] == ["2031-03-11", "2031-03-12"]
    assert "have been deleted, as records.as_run_days" in remarks(rows)


def test_a_pair_is_joined_and_one_member_alone_does_not_claim_to_know(tmp_path):
    pair = SimulatedPair(tmp_path, "2031-03-10T15:59:50+09:00")
    try:
        pair.publish(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00")))
        pair.start(daily("16:00", "16:00:25", "16:00:50", more=', outro = {text = "提供でした。"}'))
        first, second = pair.until("16:00:27").active, pair.standby
        assert pair.ask("handover")["ok"]
        pair.until("16:01:12")
    finally:
        pair.close()
    joined = report(first, second)
    assert of(joined, "Slot", "Result", "Member") == [
        ("Aired", first.name),
        ("Aired", f"{first.name}、{second.name}"),
        ("Aired", second.name),
    ]
    assert of(joined, "Credit", "Result") == 3 * [("Aired",)]
    alone, other = report(first), "See the other member"
    for kind in ("Slot", "Credit"):
        assert of(alone, kind, "Result") == [("Aired",), (other,), (other,)]
    assert of(report(second), "Slot", "Result") == [(other,), (other,), ("Aired",)]
    assert "late" not in str(of(report(second), "Slot", "Remarks"))
    assert "--join" in remarks(alone) and "--join" not in remarks(joined)


def stored(release, folder, station):
    with tarfile.open(PROMISES / release / "stored.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    now = datetime(2031, 4, 2, tzinfo=JST).timestamp()
    rows = rows_in(write_report([folder / station / "state"], "2031-03", JST, now, "csv", "en"))
    assert "No plan is on record" in remarks(rows) and "damaged" not in remarks(rows)
    return rows


def test_the_logs_of_4ce8c87_open_whole(tmp_path):
    assert of(stored("4ce8c87", tmp_path, "station"), "Slot", "Name", "Heard from", "Result") == [
        ("Weather report", "15:50:00", "Aired"),
        ("Weather report", "16:00:00", "Partly aired"),
    ]


def test_the_logs_of_a2144fb_open_whole(tmp_path):
    rows = stored("a2144fb", tmp_path, "folder")
    told = json.loads((tmp_path / "answered.json").read_bytes())["folder"]["told"]
    assert of(rows, "Break-in", "Name", "Result") == [
        ("Lifted or lowered: " * lifted + kind, "Aired" if outcome == "aired" else "Partly aired")
        for kind, lifted, outcome in told
    ]


def test_a_warning_of_a2144fb_that_outlasts_a_change_of_text_and_its_slot(tmp_path):
    """Its sentences have no `part`, and it called such a slot interrupted."""
    slot = {"version": 1, "starts_at": "2031-03-10T16:00:00+09:00", "programme": "forecast"}
    slot["ends_at"] = "2031-03-10T16:00:20+09:00"
    alert = {"kind": "レベル3大雨警報", "area": "八丈町"}
    events = {
        0: ("slot", slot),
        1: ("sentence", {"index": 0, "text": "晴れ。"}),
        10: ("break_in", alert),
        11: ("sentence", {"index": None, "text": "大雨。"}),
        15: ("slot", slot),
        16: ("sentence", {"index": None, "text": "気象庁。"}),
        20: ("finished", {"outcome": "interrupted"}),
        22: ("break_in_end", alert | {"outcome": "aired"}),
    }
    (tmp_path / "as-run").mkdir()
    with (tmp_path / "as-run/20310310-160000.jsonl").open("w") as log:
        for second, (event, facts) in events.items():
            at = f"2031-03-10T16:00:{second:02}+09:00"
            print(json.dumps({"at": at, "event": event} | facts), file=log)
    rows = rows_in(write_report([tmp_path], "2031-03", JST, 2e9, "csv", "en"))
    assert of(rows, "Break-in", "Text", "Result") == [("大雨。気象庁。", "Aired")]
    assert of(rows, "Slot", "Remarks")[0][0].startswith("A break-in ran past its end.")
