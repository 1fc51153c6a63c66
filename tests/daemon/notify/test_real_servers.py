"""Apprise and the heartbeat, against real mail and web servers."""

import json
import socket
import time
from contextlib import closing

import pytest

from broadcastd.config.settings import load_settings, settings_from
from broadcastd.daemon.health import checks
from broadcastd.errors import BroadcastError
from tests.support.agency import Agency
from tests.support.daemon import Daemon, epoch, eventually
from tests.support.jma.made_up import JMA, tsunami
from tests.support.servers.icecast import free_port
from tests.support.servers.mail import PASSWORD, mail_server

SECRET = "s3cret"


@pytest.mark.realtime
def test_a_warning_and_an_alarm_reach_people_and_no_secret_reaches_a_log(tmp_path, default_voice):
    (tmp_path / "telegrams").mkdir()
    posts = []
    with (
        mail_server() as box,
        closing(Agency()) as web,
        socket.create_server(("127.0.0.1", 0)) as deaf,
    ):
        web.files[f"{SECRET}-beat"] = b"ok"
        web.files[f"{SECRET}-chat"] = lambda post: (posts.append(post.body()), post.answer(200))
        urls = [
            f"mailto://a:{SECRET}@127.0.0.1:{deaf.getsockname()[1]}?from=a@example.org",  # it hangs
            box.url(),
            f"{web.root.replace('http', 'json')}{SECRET}-chat",
            box.url(password=f"wrong-{SECRET}"),
            f"nosuch://{SECRET}",
        ]
        settings = f"""{JMA}voice.path = "{default_voice}"
            audio.device = "file:air.wav"
            alarms.notify = {json.dumps(urls)}
            alarms.heartbeat = "{web.root}{SECRET}-beat"
        """
        with Daemon(tmp_path, settings) as daemon:
            eventually(lambda: any("alarms.notify[5] (nosuch)" in each for each in box.texts()))
            eventually(lambda: (f"{SECRET}-beat", 200) in web.requests)
            arrived = time.time()
            (tmp_path / "telegrams/1.xml").write_bytes(tsunami(arrived))
            eventually(lambda: any("津波警報が発表されています" in each for each in box.texts()))
            eventually(lambda: any("津波警報" in json.loads(each)["title"] for each in posts))
            assert epoch(daemon.as_run("break_in")[0]["at"]) - arrived < 10  # the hang lasts 15 s
            shown = json.dumps(daemon.do("status"))
    assert "refuses the password" in daemon.log
    stored = [each.read_bytes() for each in daemon.state.rglob("*.json*")]
    assert SECRET not in f"{daemon.log} {shown} {stored} {box.texts()} {posts}"


def test_check_sends_a_trial_and_names_each_cause(tmp_path):
    def notify(*urls, options=("--notify",)):
        config = tmp_path / "station.toml"
        config.write_text(f"alarms.notify = {json.dumps(urls)}")
        settings = load_settings(config)
        try:
            return checks._notify(bool(options), settings, None)
        except BroadcastError as error:
            return str(error)

    with mail_server() as box:
        assert "add --notify" in notify(box.url(), options=()) and box.mails == []
        assert "was sent" in notify(box.url()) and "試験メッセージ" in box.texts()[0]
        gone = f"json://127.0.0.1:{free_port()}/{SECRET}"
        said = notify(box.url(password="wrong"), box.url(to="nobody"), gone)
    causes = "refuses the password", "one of the recipients", "cannot be reached"
    assert all(cause in part for cause, part in zip(causes, said.split("[")[1:], strict=True))
    assert SECRET not in said and PASSWORD not in said


@pytest.mark.parametrize(
    "alarms",
    [
        {"notify": [f"user:{SECRET}@mail"]},
        {"notify": SECRET},
        {"notify": [[SECRET]]},
        {"notfy": [SECRET]},
        {"heartbeat": f"https://monitor:{SECRET}/"},
        {"heartbeat": f"ftp://{SECRET}"},
        f"mailto://{SECRET}",
    ],
)
def test_a_refusal_of_the_settings_quotes_no_secret(alarms):
    with pytest.raises(BroadcastError, match="alarms") as refusal:
        settings_from({"alarms": alarms}, None)
    assert SECRET not in str(refusal.value)
