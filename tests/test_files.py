import os

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.files import MAX_TEXT_BYTES, read_text, replacing, write_atomically


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "words").write_bytes("那覇\r\n名瀬\r".encode(encoding))
    assert read_text(tmp_path / "words") == "那覇\n名瀬\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "No such file"), (b"\0\1\2", "UTF-8"), (b"a" * (MAX_TEXT_BYTES + 1), "MiB")],
    ids=["missing", "binary", "huge"],
)
def test_what_is_not_a_text_file_is_refused_with_its_cause(tmp_path, content, cause):
    if content:
        (tmp_path / "words").write_bytes(content)
    with pytest.raises(BroadcastError, match=cause):
        read_text(tmp_path / "words")


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    write_atomically(tmp_path / "state", "old")
    with pytest.raises(OSError, match="full"), replacing(tmp_path / "state") as draft:
        draft.write_text("ne")
        raise OSError("full")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"state": "old"}


def test_a_folder_is_replaced_whole(tmp_path):
    for name in ("old", "new"):
        with replacing(tmp_path / "voice") as draft:
            draft.mkdir()
            (draft / name).touch()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["new", "voice"]


def test_a_link_is_written_through_and_a_pipe_is_left_alone(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "target").read_text() == "new"
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OSError, match="device or a pipe"):
        write_atomically(tmp_path / "pipe", "new")
    assert (tmp_path / "pipe").is_fifo()
