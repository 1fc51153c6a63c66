import asyncio
import os

from broadcastd.sources.folder import WRITING_SECONDS, WatchedFolder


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
