import asyncio
import errno
import os
import threading
from collections import Counter
from pathlib import Path

import pytest

from broadcastd.sources import disk
from broadcastd.sources import folder as folder_module
from broadcastd.sources.folder import WRITING_SECONDS, WatchedFolder
from tests.support.simulated import LeapingLoop, SimulatedClock

NOW = 1_900_000_000
HOUR = 3600
OLD_FILES = 3000


def poll(folder, now=0):
    """The batches that were handed over, and the fault. A whole file ends in a full stop."""
    batches = []

    async def receive(files):
        batches.append({file.body for file in files})
        return {file.name: "It is cut short." for file in files if not file.body.endswith(b".")}

    fault = asyncio.run(folder.poll(receive, now))
    return batches, fault


def test_files_that_are_found_together_are_handed_over_together_and_once(tmp_path):
    (tmp_path / "below").mkdir()
    for name in ("a.xml", "below/b.XML", ".hidden.xml", "c.xml.part"):
        (tmp_path / name).write_text(f"{name}.")
    folder = WatchedFolder(tmp_path)
    assert poll(folder) == ([{b"a.xml.", b"below/b.XML."}], None)
    assert poll(folder) == ([], None)


def test_half_a_file_is_read_again_and_is_a_fault_only_if_it_stays_so(tmp_path):
    folder, path = WatchedFolder(tmp_path), tmp_path / "a.xml"
    path.write_text("ha")
    assert poll(folder) == ([{b"ha"}], None)
    assert poll(folder, WRITING_SECONDS) == ([], "It is cut short.")
    path.write_text("half and half.")
    assert poll(folder, 60) == ([{b"half and half."}], None)


def test_a_pipe_or_a_missing_folder_is_named(tmp_path):
    assert "No such file" in poll(WatchedFolder(tmp_path / "absent"))[1]
    os.mkfifo(tmp_path / "pipe.xml")
    folder = WatchedFolder(tmp_path)
    poll(folder)
    assert "pipe.xml is not a file" in poll(folder, 60)[1]


class Reader:
    """Polls on a simulated clock, where a poll's work is limited by count and not by time."""

    def __init__(self, path):
        self.path, self.clock = path, SimulatedClock(NOW)
        self.loop, self.folder, self.taken = LeapingLoop(self.clock), WatchedFolder(path), []

    def poll(self, after=0.2):
        """What was handed over."""
        self.clock.elapsed += after
        count = len(self.taken)
        self.fault = self.loop.run_until_complete(self.folder.poll(self._receive, self.clock.now()))
        self.watch = self.folder.watch
        return self.taken[count:]

    def read_backlog(self):
        for _ in range(30):
            self.poll()
        assert not self.watch.has_backlog

    def restart(self):
        self.folder = WatchedFolder(self.path, self.folder.progress)

    async def _receive(self, files):
        if any(file.body == b"poison" for file in files):
            raise KeyError
        self.taken += [file.body.decode() for file in files]
        return {file.name: "It is cut short." for file in files if not file.body.endswith(b".")}


@pytest.fixture
def reader(tmp_path):
    reader = Reader(tmp_path)
    yield reader
    reader.loop.close()


@pytest.fixture
def old_files(tmp_path):
    """Their contents, newest first."""
    for age in range(OLD_FILES):
        path = tmp_path / f"{age}.xml"
        path.write_text(f"{age}.")
        os.utime(path, (1e9 - age, 1e9 - age))
    return [f"{age}." for age in range(OLD_FILES)]


def test_old_files_are_read_newest_first_and_delay_no_new_one(reader, tmp_path, old_files):
    assert 0 < len(reader.poll()) < OLD_FILES / 2
    (tmp_path / "warning.xml").write_text("warning.")
    assert reader.poll()[0] == "warning."
    assert (reader.fault, reader.watch.has_backlog, reader.watch.complete_until) == (None, True, 0)
    assert "still being read" in reader.watch.lacking
    reader.read_backlog()
    assert [body for body in reader.taken if body != "warning."] == old_files
    assert (reader.watch.lacking, reader.watch.complete_until) == (None, reader.clock.now())


def test_a_poll_of_a_large_quiet_folder_touches_few_of_its_files(reader, old_files, monkeypatch):
    reader.read_backlog()
    calls = Counter()

    def counted(call):
        return lambda *args, **named: calls.update([call.__name__]) or call(*args, **named)

    for name in ("stat", "listdir", "scandir"):
        monkeypatch.setattr(os, name, counted(getattr(os, name)))
    assert reader.poll() == []
    assert 0 < calls.pop("stat") < 200
    assert not calls


def test_a_lifting_that_overwrites_its_warning_is_not_lost(reader, tmp_path, old_files):
    (path := tmp_path / "marine.xml").write_text("warning.")
    reader.read_backlog()
    for body in ("lifting.", "warning."):
        path.write_text(body)
        assert reader.poll() == [body]
    (tmp_path / "2000.xml").write_text("rewritten.")
    assert [body for _ in range(OLD_FILES // 50 + 2) for body in reader.poll()] == ["rewritten."]


def test_no_file_is_lost_where_the_disks_clock_is_coarse(reader, tmp_path, old_files, monkeypatch):
    reader.read_backlog()
    for module in ("folder", "tree"):
        monkeypatch.setattr(f"broadcastd.sources.{module}.stamp_of", lambda path: (0, 0, 0, 0))
    reader.poll()
    for name, body in (("a", "warning."), ("a", "lifting."), ("b", "another.")):
        (tmp_path / f"{name}.xml").write_text(body)
        assert reader.poll() == [body]
    reader.read_backlog()
    (tmp_path / "c.xml").write_text("on a share that never dates its folders.")
    assert len(reader.poll(after=30)) == 1


def test_folders_below_may_come_and_go(reader, tmp_path, old_files):
    reader.read_backlog()
    for body in ("first.", "second."):
        (below := tmp_path / "2030" / "03").mkdir(parents=True)
        (below / "a.xml").write_text(body)
        assert reader.poll() == [body]
        (tmp_path / "2030").rename(tmp_path / f".{body}")
        assert (reader.poll(), reader.fault) == ([], None)


def test_a_folder_below_that_is_closed_to_us_is_a_fault(reader, tmp_path, monkeypatch):
    def listdir(path, real=os.listdir):
        if path != str(tmp_path):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path)

    monkeypatch.setattr(os, "listdir", listdir)
    (tmp_path / "lost+found").mkdir()
    assert (reader.poll(), reader.fault) == ([], None)
    (tmp_path / "today").mkdir()
    (tmp_path / "a.xml").write_text("a.")
    assert reader.poll() == ["a."]
    assert "today: Permission denied" in reader.fault


def test_an_exception_over_one_file_costs_no_other(reader, tmp_path):
    for body in ("a.", "poison", "b."):
        (tmp_path / f"{body}.xml").write_text(body)
    assert sorted(reader.poll()) == ["a.", "b."]
    reader.poll(after=WRITING_SECONDS + 1)
    assert "poison.xml could not be parsed" in reader.fault


def test_a_refused_file_is_missing_for_three_hours_even_through_a_restart(reader, tmp_path):
    (tmp_path / os.fsdecode("警報.xml".encode("cp932"))).write_text("ha")
    reader.poll()
    assert reader.watch.lacking is None
    reader.poll(after=2 * HOUR)
    assert b"is in the folder, but cannot be used" in reader.watch.lacking.encode()
    reader.restart()
    reader.poll(after=0.9 * HOUR)
    assert reader.watch.lacking
    assert reader.watch.complete_until < NOW + 1
    reader.poll(after=0.2 * HOUR)
    assert (reader.watch.lacking, reader.fault) == (None, "It is cut short.")


@pytest.mark.parametrize("absent", ["we", "the folder"])
@pytest.mark.parametrize(("hours", "is_unbroken"), [(0.9, True), (1.1, False)])
def test_a_watch_survives_an_absence_of_under_an_hour(tmp_path, absent, hours, is_unbroken):
    (path := tmp_path / "in").mkdir()
    reader = Reader(path)
    reader.poll(after=0)
    if absent == "we":
        reader.restart()
    else:
        path.rmdir()
        reader.poll()
        assert not reader.watch.answered
        path.mkdir()
    reader.poll(after=hours * HOUR)
    reader.loop.close()
    assert reader.watch.unbroken_since == (NOW if is_unbroken else reader.clock.now())


@pytest.fixture
def hung(monkeypatch):
    """While a path is in this set, any call for it or below it waits, as on a dead share."""
    paths, ended = set(), threading.Event()

    def hanging(call):
        def wait_first(path, *args, **named):
            while any(Path(str(path)).is_relative_to(each) for each in list(paths)):
                if ended.wait(0.02):
                    break
            return call(path, *args, **named)

        return wait_first

    for name in ("stat", "listdir", "scandir"):
        monkeypatch.setattr(os, name, hanging(getattr(os, name)))
    yield paths
    ended.set()


def poll_until(folder, is_done):
    """All that was handed over, and the last fault. It runs on the real clock."""
    taken = []

    async def receive(files):
        taken.extend(file.body for file in files)
        return {}

    async def keep_polling():
        async with asyncio.timeout(30):
            while not is_done(taken, fault := await folder.poll(receive, NOW)):
                await asyncio.sleep(0.02)
        return taken, fault

    return asyncio.run(keep_polling())


def test_a_hung_folder_is_a_fault_and_uses_up_no_threads(tmp_path, hung):
    for number in range(2 * disk.MAX_THREADS):
        (tmp_path / f"{number}.xml").write_text("old.")
    folder = WatchedFolder(tmp_path)
    poll_until(folder, lambda taken, _: len(taken) == 2 * disk.MAX_THREADS)
    (tmp_path / "new.xml").write_text("new.")
    before = set(threading.enumerate())
    hung.add(tmp_path)
    _, fault = poll_until(folder, lambda *_: True)
    assert f"{tmp_path} does not answer" in fault
    assert (folder.watch.answered, folder.watch.lacking) == (False, fault)
    assert len(set(threading.enumerate()) - before) <= disk.MAX_TRIES
    hung.clear()
    assert poll_until(folder, lambda taken, fault: taken and not fault)[0] == [b"new."]


@pytest.mark.parametrize("name", ["share", "share/0.xml"])
def test_a_hung_file_or_folder_below_holds_up_no_other(tmp_path, hung, monkeypatch, name):
    monkeypatch.setattr(folder_module, "HUNG_SECONDS", 0.3)
    (tmp_path / "share").mkdir()
    for number in range(2 * disk.MAX_THREADS):
        (tmp_path / "share" / f"{number}.xml").write_text("old.")
    folder = WatchedFolder(tmp_path)
    poll_until(folder, lambda taken, _: len(taken) == 2 * disk.MAX_THREADS)
    hung.add(tmp_path / name)
    for number in range(2 * disk.MAX_THREADS):
        (tmp_path / f"{number}.xml").write_text("new.")
        _, fault = poll_until(folder, lambda taken, fault: taken and fault)
        assert f"{name} does not answer" in fault
