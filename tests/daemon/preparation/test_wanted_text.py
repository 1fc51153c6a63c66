"""What airs was made from the text that is wanted, whatever order the jobs finish in."""

import re
import shutil
import tempfile
from datetime import datetime
from pathlib import Path

import pytest
import structlog
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from broadcastd.sources import SETTLE_SECONDS
from tests.support.agency import FISHERY, bulletin
from tests.support.simulated import Studio

FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 600\n'
NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")


def force_in(studio):
    """Each text here has a wind force of its own. The apology has none."""
    found = re.search(r"風力(\d+)", str(studio.do("script")["sentences"]))
    return found and int(found[1])


def test_play_straight_after_a_load_airs_the_correction(studio):
    studio.start("").after(10).voice.seconds = 3
    studio.load(bulletin(NOON, force=9))
    assert studio.do("play")["state"] == "on_air"
    assert force_in(studio) == 9


def test_a_new_file_is_prepared_while_it_settles(studio):
    studio.start("").after(10).voice.seconds = SETTLE_SECONDS - 0.1
    studio.feed.write_bytes(bulletin(NOON, force=9))
    began = studio.now
    studio.do("fetch")
    assert force_in(studio) == 9
    assert studio.now - began == pytest.approx(SETTLE_SECONDS, abs=0.01)


def test_a_file_that_changes_while_it_settles_does_not_air_though_it_was_prepared(studio):
    studio.start("").after(10).voice.seconds = 0.1
    studio.feed.write_bytes(bulletin(NOON, force=9))
    programmes, seen = studio.state / "programmes", []
    before = set(programmes.iterdir())

    def finish_the_file():
        seen.append((len(set(programmes.iterdir()) - before), studio.station.status()["programme"]))
        studio.feed.write_bytes(bulletin(NOON, force=9, fishery=FISHERY * 2))

    held = studio.status["programme"]
    studio.loop.call_later(SETTLE_SECONDS - 0.1, finish_the_file)
    assert studio.refusal("fetch") == "feed_failed"
    assert seen == [(1, held)]
    assert (studio.do("play")["programme"], force_in(studio)) == (held, 3)


def test_a_correction_that_cannot_be_prepared_leaves_the_apology_and_an_alarm(studio):
    studio.start(FOUR).after(10).voice.refusal = "No room."
    studio.load(bulletin(NOON, force=9))
    assert studio.refusal("play", duration=30) == "not_ready"
    assert studio.until("16:00:02").status["apology"]
    assert {"preparation", "fallback"} <= set(studio.alarms)
    studio.voice.refusal = None
    assert (force_in(studio.after(35)), studio.alarms) == (9, {})


def test_a_slot_waits_briefly_for_a_correction_that_came_at_the_last_moment(studio):
    studio.start(FOUR).until("15:59:59.5").voice.seconds = 3
    studio.load(bulletin(NOON, force=9))
    assert force_in(studio.until("16:00:04")) == 9
    assert len(studio.as_run("slot")) == 1


def test_an_unload_is_not_undone_by_the_job_that_was_under_way(studio):
    studio.feed.unlink()
    studio.start("").after(5).voice.seconds = 10
    studio.load(bulletin(NOON, force=9))
    studio.after(2).do("unload")
    assert studio.after(20).refusal("play") == "not_ready"


def test_a_correction_does_not_wait_behind_the_text_that_it_replaces(studio):
    studio.start("").after(5).voice.seconds = 100
    studio.load(bulletin(NOON, force=8))
    studio.after(1).voice.seconds = 1
    studio.load(bulletin(NOON, force=9))
    assert force_in(studio.after(3)) == 9
    assert force_in(studio.after(120)) == 9


@pytest.mark.parametrize("fishery", [FISHERY, FISHERY[1:]], ids=["same items", "one fewer"])
def test_a_correction_on_air_goes_on_from_the_same_item_and_ends_on_time(studio, fishery):
    before = studio.start(FOUR).until("16:00:50").status["sentence"]["index"]
    studio.load(bulletin(NOON, force=9, fishery=fishery))
    assert force_in(studio.after(20)) == 9
    assert before <= studio.status["sentence"]["index"] <= before + 4
    heard = studio.until("16:10:05").as_run("sentence")
    assert not [
        each for each in heard if each["at"] > heard[0]["at"] + 70 and "風力3" in each["text"]
    ]
    assert heard[-1]["end"] == pytest.approx(studio.moment("16:10:00"), abs=0.01)
    assert studio.outcomes == ["aired"]


def test_after_a_pause_and_a_load_nothing_more_of_the_old_text_is_heard(studio):
    studio.start(FOUR).until("16:00:50").do("pause")
    studio.voice.seconds = 60
    studio.load(bulletin(NOON, force=9))
    assert studio.do("play")["apology"]
    assert force_in(studio.after(60)) == 9


def test_a_restart_does_not_rejoin_a_text_that_was_corrected(studio):
    studio.start(FOUR).until("16:00:50").voice.seconds = 5
    studio.load(bulletin(NOON, force=9))
    studio.after(1).crash()
    assert studio.start().after(1).status["state"] == "preparing"
    assert force_in(studio.after(6)) == 9
    assert studio.after(2).status["sentence"]["index"] > 2


def test_a_sentence_that_was_skipped_does_not_air_again_after_a_crash(studio):
    skipped = studio.start(FOUR).until("16:00:50").do("skip")["sentence"]["index"]
    studio.after(0.01).ask("status")
    studio.crash()
    restarted = studio.clock.now()
    heard = studio.start().after(60).as_run("sentence")
    assert skipped not in [each["index"] for each in heard if each["at"] > restarted]


JOB_SECONDS = st.sampled_from([0.1, 2, 6, 40])
GRACE_SECONDS = 17  # the wait for a correction on air, and a tick at each end


class Operator(RuleBasedStateMachine):
    """Keeps its own account of the wanted text, as (hour, force), and listens to the station."""

    def __init__(self):
        super().__init__()
        self.capture = structlog.testing.capture_logs()
        self.log = self.capture.__enter__()
        self.studio = Studio(Path(tempfile.mkdtemp()), "2031-03-10T15:59:30+09:00")
        self.fed, self.by_hand = (12, 1), None
        self.studio.feed.write_bytes(bulletin(NOON, force=1))
        self.studio.start(FOUR).after(3)
        self.heard = None  # the force that was on air at the last look
        self.replaced_at = None

    def teardown(self):
        self.studio.close()
        self.capture.__exit__(None, None, None)
        shutil.rmtree(self.studio.folder)
        assert not [entry for entry in self.log if entry.get("exc_info")]

    def text(self, hour, force):
        return bulletin(NOON.replace(hour=hour), force=force)

    @rule(force=st.integers(5, 7), seconds=JOB_SECONDS)
    def load(self, force, seconds):
        self.studio.voice.seconds, self.by_hand = seconds, (self.fed[0], force)
        assert self.studio.load(self.text(*self.by_hand))["ok"]

    @rule(seconds=JOB_SECONDS)
    def unload(self, seconds):
        self.studio.voice.seconds, self.by_hand = seconds, None
        self.studio.do("unload")

    @rule(force=st.integers(1, 3), later=st.booleans(), seconds=JOB_SECONDS)
    def change_feed(self, force, later, seconds):
        hour = 15 if later else self.fed[0]
        fed = hour, force + (7 if hour == 15 else 0)
        self.studio.feed.write_bytes(self.text(*fed))
        self.studio.voice.seconds = seconds
        self.studio.do("fetch")
        # A slot that began while the file settled began with the text that was wanted then.
        self.heard = self.heard or (self.by_hand or self.fed)[1]
        self.by_hand, self.fed = self.by_hand if hour == self.fed[0] else None, fed

    @rule(
        refusal=st.sampled_from([None, None, "The voice is broken."]), style=st.sampled_from("ab")
    )
    def change_voice(self, refusal, style):
        self.studio.voice.refusal = refusal
        self.studio.configure(f'voice.styles.place = "{style}"\n{FOUR}')
        self.studio.do("reload")

    @rule(command=st.sampled_from(["play", "play", "skip", "pause", "stop", "reload"]))
    def command(self, command):
        self.studio.ask(command)

    @rule()
    def crash(self):
        self.studio.crash()
        self.studio.start()
        self.heard = None if self.replaced_at else self.heard

    @rule(seconds=st.sampled_from([1, 4, 12, 30]))
    def wait(self, seconds):
        for _ in range(seconds):
            self.studio.after(1)
            self.only_the_wanted_text_airs()

    @invariant()
    def only_the_wanted_text_airs(self):
        status, (hour, force) = self.studio.status, self.by_hand or self.fed
        if status["state"] == "ready":
            assert force_in(self.studio) == force
        if status["apology"]:
            assert "fallback" in self.studio.alarms
        if not status["slot"] or status["apology"]:
            self.heard = self.replaced_at = None
            return
        on_air, now = force_in(self.studio), self.studio.clock.now()
        on_air_hour = datetime.fromisoformat(status["bulletin"]).hour
        if (on_air_hour, on_air) == (hour, force):
            self.heard, self.replaced_at = on_air, None
        else:
            assert on_air == self.heard, "a text that is not wanted went on air"
            if on_air_hour == hour and not self.replaced_at:
                self.replaced_at = now
        if self.replaced_at and status["state"] == "on_air":
            assert now - self.replaced_at <= GRACE_SECONDS, "a replaced text stayed on air"


TestOperator = Operator.TestCase
TestOperator.settings = settings(
    max_examples=15, stateful_step_count=25, deadline=None, suppress_health_check=list(HealthCheck)
)
