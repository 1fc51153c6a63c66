import json
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from broadcastd.errors import BroadcastError
from broadcastd.studio.listening.making import key_path, make_test
from broadcastd.studio.listening.scoring import score
from tests.support.shared import require


def beep(*_):
    return 0.1 * np.sin(np.arange(4800, dtype=np.float32) / 9)


@pytest.fixture
def folder(tmp_path):
    systems = {"ours": beep, "theirs": beep}
    make_test(tmp_path / "test", ["一", "二"], systems, ("ours", "theirs"), lambda *_: None)
    return tmp_path / "test"


def answers(folder, listener, ours, theirs):
    key = json.loads(key_path(folder).read_bytes())
    rating = {"ours": ours, "theirs": theirs}
    ratings = {name: rating[clip["system"]] for name, clip in key["clips"].items()}
    preferred = [name for name in ratings if ratings[name] == max(ours, theirs)]
    saved = {"test": key["test"], "listener": listener, "preferred": preferred, "ratings": ratings}
    path = folder.with_name(f"{listener}.json")
    path.write_text(json.dumps({"version": 1, **saved}))
    return path


def test_the_folder_does_not_tell_which_system_is_which(cli, default_voice, tmp_path):
    options = "-o", tmp_path / "test", "--sentences", 2, "--voice", default_voice
    assert len(cli("voice", "listening-test", "make", *options).stdout.splitlines()) == 2
    files = [path for path in (tmp_path / "test").rglob("*") if path.is_file()]
    assert sum(path.suffix == ".wav" for path in files) == 2 * 4
    assert not any(b"halfphone" in path.name.encode() + path.read_bytes() for path in files)
    assert "answers may depend on it" in cli("voice", "listening-test", "make", *options).stderr


def test_answers_become_means_with_intervals(folder):
    files = [answers(folder, *each) for each in (("a", 5, 2), ("b", 4, 2), ("c", 3, 5))]
    results = score(key_path(folder), [*files, files[0]])
    assert results.listeners == 3
    assert results.opinion["ours"] == pytest.approx((4, 4.303 / 3**0.5, 6), abs=0.001)
    assert results.preference.mean == pytest.approx(2 / 3)


def test_answers_that_are_not_this_tests_are_refused(folder):
    with pytest.raises(BroadcastError, match="less than or equal to 5"):
        score(key_path(folder), [answers(folder, "a", 6, 1)])
    path = answers(folder, "a", 5, 1)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"test": "other"}))
    with pytest.raises(BroadcastError, match="another test"):
        score(key_path(folder), [path])


@pytest.mark.realtime
def test_a_listener_takes_the_test_in_a_browser_with_a_break(cli, folder):
    require(chromium := shutil.which("chromium"), "Chromium is not installed")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto((folder / "index.html").as_uri())
        for choice in ["#pair [value='0']"] * 2 + ["#scale [value='4']"] * 4:
            assert page.is_disabled(choice)
            page.click("#play")
            page.click(choice)
            page.reload()
        assert page.is_visible("#done")
        with page.expect_download() as download:
            page.click("#save")
        download.value.save_as(saved := folder.with_name("answers.json"))
    printed = cli("voice", "listening-test", "score", key_path(folder), saved).stdout
    assert "ours       4.00 ± 0.00 (answers: 2)" in printed
    assert "ours preferred to theirs" in printed
