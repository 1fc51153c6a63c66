import asyncio
import copy
import json
import pickle
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from broadcastd.daemon.control import client
from broadcastd.daemon.control.server import serve_socket
from broadcastd.daemon.preparation.job import JobReport
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.records import as_run
from broadcastd.errors import BroadcastError
from broadcastd.messages import clause, joined, listed, message_of, msg, restored, with_ids
from broadcastd.playout.programme import Programme, SpokenItem, SpokenSentence, writing
from broadcastd.programmes.weather_report.bulletin.model import Problem
from broadcastd.translation import in_japanese

NAME = "Check the path. a: {b} or 'c'"
CAUSE = BroadcastError(msg("{name} is not a file. Check the path.", name=NAME))
MESSAGE = msg("That file was not loaded. {error}", error=CAUSE)
ENGLISH = f"That file was not loaded. {NAME} is not a file. Check the path."
JAPANESE = (
    f"ファイルを読み込めませんでした。{NAME} はファイルではありません。パスを確認してください。"
)


def test_a_message_is_its_english_and_its_cause_is_translated():
    assert (MESSAGE, json.dumps(MESSAGE)) == (ENGLISH, json.dumps(ENGLISH))
    assert in_japanese(MESSAGE) == JAPANESE


def test_plain_text_and_unknown_ids_stay_english():
    assert in_japanese("Permission denied") == "Permission denied"
    assert in_japanese(msg("Nobody wrote {this!r}.", this="it")) == "Nobody wrote 'it'."


def test_messages_are_joined_as_each_language_does():
    both = joined(" ", [MESSAGE, MESSAGE])
    assert (both, in_japanese(both)) == (f"{ENGLISH} {ENGLISH}", JAPANESE * 2)
    assert in_japanese(listed([msg("wind"), "wind"])) == "風、wind"
    assert in_japanese("> " + clause(MESSAGE) + "!") == f"> {JAPANESE[:-1]}!"


def test_the_system_s_words_are_translated_and_its_file_is_not():
    error = FileNotFoundError(2, "No such file or directory", "Permission denied")
    assert message_of(error) == str(error)
    assert in_japanese(message_of(error)) == (
        "そのようなファイルやフォルダーはありません（エラー番号 2）: 'Permission denied'"
    )


@pytest.mark.parametrize(
    "carry",
    [
        copy.deepcopy,
        lambda text: str(pickle.loads(pickle.dumps(BroadcastError(text)))),
        lambda text: Problem(line=None, message=text).message,
        lambda text: JobReport.model_validate_json(JobReport(error=text).model_dump_json()).error,
        lambda text: restored(json.loads(json.dumps(with_ids({"a": [text]}))))["a"][0],
    ],
)
def test_a_message_survives_the_journey(carry):
    assert (carry(MESSAGE), in_japanese(carry(MESSAGE))) == (ENGLISH, JAPANESE)


@pytest.mark.parametrize("ids", [7, [7], [[["b"], "x"]], [[["a"], {"id": "{x}", "arguments": {}}]]])
def test_damaged_ids_leave_the_english(ids):
    assert restored({"a": "text", "message_ids": ids}) == {"a": "text"}


def test_a_stored_programme_keeps_its_messages(tmp_path):
    with writing(tmp_path / "p") as writer:
        item = SpokenItem(0, (SpokenSentence((), {"withheld": MESSAGE}),))
        writer.finish([item], info={"warnings": [MESSAGE]})
    opened = Programme.open(tmp_path / "p")
    assert in_japanese(opened.info["warnings"][0]) == JAPANESE
    assert in_japanese(opened.sentences[0].info["withheld"]) == JAPANESE


def test_an_as_run_log_stays_english_and_can_be_shown_in_japanese(tmp_path):
    path = as_run.log_path(tmp_path, "20260921-160000")
    as_run.append_with_ids(path, {"event": "fault", "message": MESSAGE})
    assert json.loads(path.read_text()) == {"event": "fault", "message": ENGLISH}
    assert in_japanese(as_run.read_with_ids(path)[0]["message"]) == JAPANESE


class Refuser:
    async def handle(self, request):
        return Refusal("bad_bulletin", MESSAGE).reply()


def refusal_shown(serving):
    async def ask(path):
        async with await serving(path):
            with pytest.raises(BroadcastError) as raised:
                await asyncio.to_thread(client.run_command, {"command": "x"}, str(path), None, True)
        return in_japanese(str(raised.value))

    with TemporaryDirectory(dir="/tmp") as folder:  # a socket's path must be short
        return asyncio.run(ask(Path(folder, "s")))


@pytest.mark.parametrize(("locale", "shown"), [("ja_JP.UTF-8", JAPANESE), ("C", ENGLISH)])
def test_ids_cross_the_socket_only_when_asked_for(monkeypatch, capsys, locale, shown):
    async def serving(path):
        return serve_socket(Refuser(), path)

    monkeypatch.setenv("LC_ALL", locale)
    monkeypatch.delenv("LANGUAGE", raising=False)
    assert refusal_shown(serving) == shown
    assert capsys.readouterr().out == json.dumps(Refusal("bad_bulletin", ENGLISH).reply()) + "\n"


def test_a_daemon_that_knows_no_ids_is_shown_in_english(monkeypatch):
    async def answer(reader, writer):
        for message in ("There is no command 'message-ids'.", ENGLISH):
            await reader.readline()
            writer.write(json.dumps(Refusal("refused", message).reply()).encode() + b"\n")
        writer.close()

    monkeypatch.setenv("LC_ALL", "ja_JP.UTF-8")
    monkeypatch.delenv("LANGUAGE", raising=False)
    assert refusal_shown(lambda path: asyncio.start_unix_server(answer, path)) == ENGLISH
