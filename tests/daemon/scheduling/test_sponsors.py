"""A sponsored slot, and the long chime, through the whole daemon on the simulated clock."""

import json
import os
from datetime import datetime

import av
import numpy as np
import pytest
import soundfile

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.edits import Edit
from broadcastd.config.settings import load_settings
from broadcastd.daemon.health import own_sounds
from broadcastd.daemon.standby.members import describe
from broadcastd.errors import BroadcastError
from tests.support.agency import bulletin
from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.notices import SETTINGS, send, station
from tests.support.tones import BED, CHIME, OUTRO, spans, write_tone

NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")
WORDS = "この時間は、みなと商店の提供でお送りします。"
PLAIN = '[[slots]]\nstart = "16:00:00"\nduration = 60\n'
SLOT = (
    PLAIN
    + f'intro = {{text = "{WORDS}"}}\noutro = {{file = "outro.wav"}}\nbed = {{file = "bed.flac"}}\n'
)
FOLDER = '[[outputs]]\ntype = "folder"\npath = "drop"\n'
WHOLE = [("intro", "whole", None), ("outro", "whole", None), ("bed", "sounded", None)]


@pytest.fixture
def studio(studio):
    write_tone(studio.folder / "outro.wav", OUTRO, 4, 44100, 2)
    write_tone(studio.folder / "bed.flac", BED, 5, 32000)
    write_tone(studio.folder / "chime.wav", CHIME, 8)
    return studio


def fates(studio):
    lines = studio.as_run("credit", "20310310-160000")
    return [(each["credit"], each["outcome"], each["why"]) for each in lines]


def none_aired(why):
    return [(role, "not_aired", why) for role in ("intro", "outro", "bed")]


def dropped_sound(studio):
    return soundfile.read(studio.folder / "drop/weather-report.wav", dtype="int16")[0]


def test_the_log_shows_each_credit_and_a_moved_slot_keeps_them(studio):
    studio.start(SLOT).after(10).do("move-next", time="16:05:00")
    studio.crash()
    studio.start().until("16:06:05")
    assert (fates(studio), studio.outcomes, studio.alarms) == (WHOLE, ["aired"], {})
    first, *rest = studio.as_run("sentence")
    assert (first["text"], first["credit"], first["at"]) == (
        WORDS,
        "intro",
        pytest.approx(studio.moment("16:05:00"), abs=0.005),
    )
    assert not any("credit" in each for each in rest)
    assert studio.as_run("credit")[1]["end"] == pytest.approx(studio.moment("16:06:00"), abs=0.005)


@pytest.mark.parametrize(("at", "intro"), [("16:00:02", "cut"), ("16:00:20", "whole")])
def test_after_a_crash_there_is_no_second_intro_and_the_outro_airs(studio, at, intro):
    studio.start(SLOT).until(at).crash()
    studio.start().until("16:01:05")
    assert [fate[:2] for fate in fates(studio)] == [("intro", intro), *(f[:2] for f in WHOLE[1:])]
    assert studio.said().count(WORDS) == (intro == "whole")


def test_a_late_start_has_its_intro(studio):
    studio.start(SLOT).after(20).stop()
    studio.until("16:00:15").start().until("16:01:05")
    assert fates(studio) == WHOLE


def test_a_corrected_text_has_no_second_intro(studio):
    studio.start(SLOT).until("16:00:20").load(bulletin(NOON, force=5))
    studio.until("16:01:05")
    assert [fate for fate in fates(studio) if fate[0] != "bed"] == WHOLE[:2]
    assert (len(studio.as_run("slot")), studio.said().count(WORDS)) == (2, 1)


def test_the_apology_has_no_sponsor(studio):
    studio.feed.unlink()
    studio.start(SLOT).until("16:01:05")
    assert (fates(studio), studio.outcomes) == (none_aired("apology"), ["apology"])


def test_a_missing_file_is_an_alarm_and_the_rest_airs(studio):
    studio.start(SLOT).after(20)
    (studio.folder / "outro.wav").unlink()
    assert "outro.wav" in studio.after(10).alarms["credit"]
    studio.until("16:01:05")
    assert sorted(fates(studio)) == sorted([*WHOLE[::2], ("outro", "not_aired", "unavailable")])
    assert studio.do("slots")[0]["end_error"] == pytest.approx(0, abs=0.02)
    write_tone(studio.folder / "outro.wav", OUTRO, 2)
    assert not studio.after(10).alarms


def test_a_share_that_hangs_is_an_alarm_and_the_last_copy_airs(studio):
    run, hung = studio.start(SLOT).after(20).loop.run_in_executor, []

    def hang_on_the_outro(executor, work, *arguments):
        if arguments != (str(studio.folder / "outro.wav"),):
            return run(executor, work, *arguments)
        hung.append(studio.loop.create_future())
        return hung[-1]

    studio.loop.run_in_executor = hang_on_the_outro
    assert "does not answer" in studio.until("16:01:05").alarms["credit"]
    assert (fates(studio), len(hung)) == (WHOLE, 1)
    studio.loop.run_in_executor = run
    hung[0].set_result(None)
    assert not studio.after(10).alarms


def test_a_changed_file_is_used_without_a_reload_and_may_be_aac(studio):
    studio.start(SLOT).after(20)
    tone = 0.3 * np.sin(np.arange(2 * 44100, dtype=np.float32))
    with av.open(studio.folder / "outro.wav", "w", format="ipod") as container:
        stream = container.add_stream("aac", 44100, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone[None], "flt", "mono")
        frame.rate = 44100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    studio.until("16:01:05")
    assert studio.as_run("credit")[1]["seconds"] == pytest.approx(2, abs=0.06)


@pytest.mark.parametrize(
    ("warning", "is_emergency"),
    [
        (tsunami, True),
        (lambda at: rain(at, "レベル５大雨特別警報"), True),
        (lambda at: rain(at, "レベル４大雨危険警報"), False),
    ],
)
def test_no_credit_airs_while_people_must_flee_though_it_is_dismissed(
    studio, warning, is_emergency
):
    studio.start(JMA + SLOT).after(10).drop(warning(studio.now))
    studio.after(5).do("dismiss")
    studio.until("16:00:30").crash()
    studio.start().until("16:01:05")
    assert fates(studio) == (none_aired("emergency") if is_emergency else WHOLE)


def test_an_emergency_in_mid_slot_takes_the_credits_off_the_air_and_the_file(studio):
    studio.start(JMA + SLOT + FOLDER).until("16:00:10")
    assert spans(dropped_sound(studio), OUTRO) == [pytest.approx((56, 60), abs=0.02)]
    assert spans(dropped_sound(studio), BED) == [pytest.approx((0.2, 55.3), abs=0.2)]
    cues = json.loads((studio.folder / "drop/weather-report.json").read_text())
    assert (cues[0]["text"], cues[0]["marks"]) == (WORDS, {"credit": "intro"})
    studio.drop(tsunami(studio.now))
    studio.after(5).do("dismiss")
    sound = dropped_sound(studio.after(3))
    assert (len(sound), spans(sound, OUTRO), spans(sound, BED)) == (60 * 48000, [], [])
    studio.until("16:01:05")
    assert fates(studio)[1:] == [("bed", "cut", "emergency"), ("outro", "not_aired", "emergency")]
    assert studio.as_run("credit", "20310310-160000")[1]["seconds"] < 12
    assert studio.as_run("finished", "20310310-160000")[0]["end_error"] > -0.02


def settings_of(studio, text):
    studio.configure(text)
    return load_settings(studio.config)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('intro = "みなと商店"', "should be a table, like"),
        ("intro = {}", "either text or file"),
        ('outro = {text = "あ", file = "a.wav"}', "either text or file"),
        ('bed = {file = "a.wav", level_db = 18}', "less than or equal to -6"),
        ('bed = {file = "a.wav", level = -18}', "slots.bed.level_db"),
        ("[break_in]\nlong_chime_ranks = [90, 50]", "lowest and the highest"),
    ],
)
def test_a_wrong_setting_is_named(studio, line, cause):
    with pytest.raises(BroadcastError, match=cause):
        settings_of(studio, PLAIN + line)


def test_the_console_keeps_a_slots_credits_and_a_pair_compares_them(studio):
    standby = '[standby]\netcd = ["http://127.0.0.1:1"]\n'
    plain, sponsored = (describe(settings_of(studio, s + standby)).settings for s in (PLAIN, SLOT))
    assert sponsored.pop("credits") and sponsored == plain
    editor = SettingsEditor(studio.config, studio.state)
    editor.save(Edit(name="slots", index=0, entry={"duration": 90}))
    assert editor.load().slots[0].intro.text == WORDS


def test_check_says_when_there_is_too_little_room_or_a_file_hangs(studio, monkeypatch):
    def trial(seconds):
        slot = f'{PLAIN.replace("60", seconds)}outro = {{file = "outro.wav"}}'
        (only,) = own_sounds.credit_trials(settings_of(studio, slot), NOON)
        return only()

    assert not trial("60").is_warning
    assert trial("12").is_warning and "15 s or longer" in trial("12").message
    monkeypatch.setattr(own_sounds, "JOB_SECONDS", 0.2)
    (path := studio.folder / "outro.wav").unlink()
    os.mkfifo(path)
    with pytest.raises(BroadcastError, match="does not answer"):
        trial("60")


def with_chime(ranks):
    return f'{JMA}break_in.chime = "chime.wav"\n' + (
        f"break_in.long_chime_ranks = {ranks}" if ranks else ""
    )


def chimes(studio):
    """Of each round: whether its first word came over 8 s after its chime began."""
    words = [each["at"] for each in studio.logged("sentence")]
    starts = [each["at"] for each in studio.logged("break_in")]
    return [min(at for at in words if at > start) - start > 8 for start in starts]


def test_the_long_chime_is_for_a_first_airing_in_the_chosen_ranks(studio):
    studio.start(with_chime([50, 70])).after(10)
    for name in "レベル３大雨警報", "レベル５大雨特別警報", "レベル４大雨危険警報":
        studio.drop(rain(studio.now, name))
        studio.after(70)
    studio.after(600).drop(rain(studio.now, "レベル４大雨危険警報", "解除"))
    studio.after(60).do("announce", text="お知らせです。")
    studio.after(20).drop(tsunami(studio.now))
    studio.after(20)
    assert chimes(studio) == [False, True, *[False] * 5]
    assert len(studio.logged("long_chime")) == 1


@pytest.mark.parametrize("crash_after", [4, 14])
def test_the_long_chime_does_not_come_again_after_a_restart(studio, crash_after):
    studio.start(with_chime([80, 90])).after(10).drop(tsunami(studio.now))
    studio.after(crash_after).crash()
    studio.start().after(150)
    assert len(studio.logged("long_chime")) == 1 and not any(chimes(studio)[1:])
    assert len(chimes(studio)) > 2


def test_a_long_chime_waits_for_its_ranks_and_check_gives_the_delay(studio):
    studio.start(with_chime(None)).after(10).drop(tsunami(studio.now))
    assert (chimes(studio.after(30)), list(studio.alarms)) == ([False], ["chime"])
    for ranks, said in ([50, 90], "flee comes 7.0 s later"), ([50, 70], "comes no later"):
        assert said in own_sounds.try_chime(settings_of(studio, with_chime(ranks))).message


@pytest.mark.parametrize(
    ("corrected", "wakes"),
    [
        ("田老、津軽石に、避難指示を発令しました。全員避難してください。", True),
        ("避難指示を発令しました。対象地区：田老、重茂。全員避難してください。", True),
        ("田老に、避難指示を発令しました。小学校へ避難してください。", False),
    ],
)
def test_the_long_chime_wakes_a_district_that_a_correction_adds(studio, corrected, wakes):
    first = send(studio.start(with_chime([50, 90])).after(10), level=4)
    send(studio.after(60), corrected, replaces=first)
    assert chimes(studio.after(60)) == [True, wakes]


def test_a_notice_that_the_credits_leave_no_room_for_raises_an_alarm(studio):
    slot = '[[slots]]\nstart = "16:00"\nduration = 30\nprogramme = "notices"\n'
    send(station(studio, slot), "水道の工事のため、田老の一部で、断水します。" * 3)
    assert "notice" not in studio.alarms
    studio.configure(f'{SETTINGS}{slot}intro.file = "chime.wav"\noutro.file = "chime.wav"\n')
    studio.do("reload")
    assert "may not fit a slot of 13 s" in studio.after(20).alarms["notice"]


def test_check_names_the_shortest_of_the_slots_that_share_credits(studio):
    outro = 'outro = {file = "outro.wav"}\n'
    slots = f'{PLAIN}{outro}[[slots]]\nstart = "17:18"\nduration = 12\n{outro}'
    (trial,) = own_sounds.credit_trials(settings_of(studio, slots), NOON)
    assert "slot at 17:18" in trial().message and "of 12 s" in trial().message
