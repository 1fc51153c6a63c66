"""The drop folder, on the simulated clock: an old text never waits in it."""

import json
from datetime import datetime
from unittest.mock import patch

import pytest
import soundfile

from broadcastd.daemon.standby.role import Role
from broadcastd.daemon.station import RadioStation
from tests.support.agency import bulletin

NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")
FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 45.5\n'


def folder(more=""):
    return f'[[outputs]]\ntype = "folder"\npath = "drop"\n{more}\n'


def files(studio):
    return sorted(path.name for path in (studio.folder / "drop").glob("[!.]*"))


def text(studio, name="weather-report"):
    cues = json.loads((studio.folder / "drop" / f"{name}.json").read_text())
    return "".join(cue["text"] for cue in cues if not cue["dropped"])


def is_fallback(studio, name="weather-report"):
    with soundfile.SoundFile(studio.folder / "drop" / f"{name}.wav") as file:
        return file.comment.endswith("fallback") and "石垣島" not in text(studio, name)


@pytest.mark.parametrize("form", ["wav", "flac", "mp3"])
def test_the_file_is_ready_ahead_exactly_as_long_as_the_slot_and_tagged(studio, form):
    more = f'format = "{form}"\npattern = "%m%d-%H%M {{programme}}"\n'
    more += 'titles.weather-report = "気象通報"'
    studio.start(FOUR + folder(more)).after(10)
    assert files(studio) == sorted(f"0310-1600 weather-report.{each}" for each in ("json", form))
    with soundfile.SoundFile(studio.folder / "drop" / f"0310-1600 weather-report.{form}") as file:
        assert (file.format, len(file.read())) == (form.upper(), 45.5 * 48000)
        assert file.title == "気象通報"
        assert "issued 2031-03-10T12:00:00+09:00" in file.comment
    assert "石垣島" in text(studio, "0310-1600 weather-report")
    assert not studio.alarms


def test_a_correction_is_written_and_the_old_text_is_not_left_near_the_slot(studio):
    studio.start(FOUR + folder()).after(10)
    assert "風力3" in text(studio)
    studio.load(bulletin(NOON, force=5))
    assert "風力5" in text(studio.after(10))
    studio.voice.seconds = 20
    studio.until("15:59:10").load(bulletin(NOON, force=7))
    assert not files(studio.after(2))
    assert "風力7" in text(studio.after(25))


def test_a_correction_that_cannot_be_prepared_leaves_the_fallback(studio):
    studio.start(FOUR + folder()).after(10)
    studio.voice.refusal = "No."
    studio.load(bulletin(NOON, force=5))
    assert is_fallback(studio.after(15))


def test_a_file_that_is_overtaken_while_it_is_written_never_appears(studio):
    studio.voice.seconds = 5
    studio.start(FOUR + folder()).after(7)  # the file takes 2 s
    assert not files(studio)
    studio.load(bulletin(NOON, force=5))
    while not files(studio):
        studio.after(0.5)
    assert "風力5" in text(studio)
    assert not list((studio.folder / "drop").glob(".*draft*"))


def test_a_text_that_will_be_too_old_at_the_next_slot_gives_way_to_the_fallback(studio):
    studio.start("feed.max_age_hours = 20\n" + FOUR + folder()).until("16:00:40")
    assert not is_fallback(studio)
    assert is_fallback(studio.until("16:01:00"))


def test_a_name_that_comes_again_holds_the_fallback_until_its_slot_is_near(studio):
    later = '[[slots]]\nstart = "18:00:00"\nduration = 45\n'
    studio.start(FOUR + later + folder('pattern = "%H%M"')).until("16:01:00")
    assert is_fallback(studio, "1600")
    assert not is_fallback(studio, "1800")


def test_only_our_own_old_files_are_deleted_even_after_a_restart(studio):
    studio.start(FOUR + folder('pattern = "%d"')).after(10).stop()
    (studio.folder / "drop/jingle.wav").touch()
    studio.until("16:20:00").start().after(10)
    assert files(studio) == ["11.json", "11.wav", "jingle.wav"]
    studio.do("cancel-next")
    assert files(studio.after(10)) == ["12.json", "12.wav", "jingle.wav"]


def test_a_folder_that_cannot_be_written_raises_an_alarm_and_spares_the_air(studio):
    (studio.folder / "drop").touch()
    studio.start(FOUR + folder()).until("16:01:00")
    assert (studio.outcomes, list(studio.alarms)) == (["aired"], ["drop_folder"])
    assert [(each["type"], each["ok"]) for each in studio.status["outputs"]] == [("folder", False)]
    (studio.folder / "drop").unlink()
    assert not studio.after(20).alarms
    assert files(studio)


def test_a_rehearsal_does_not_touch_the_real_files(studio):
    studio.start(FOUR + folder(), practice=True).after(10)
    assert files(studio) == ["practice"]
    assert (studio.folder / "drop/practice/weather-report.wav").exists()


def test_a_standby_writes_nothing_until_it_has_the_air(studio):
    with patch.object(RadioStation, "role", Role.STANDBY):
        assert not files(studio.start(FOUR + folder()).after(10))
    assert files(studio.after(4))
