"""A program written against a release keeps working. Never edit a release's surface.txt."""

from pathlib import Path

import pytest

from tests.promises import surface

RELEASED = {
    line
    for path in Path(__file__).parent.glob("*/surface.txt")
    for line in path.read_text(encoding="utf-8").splitlines()
}


def lost(today, *prefixes):
    promised = {line for line in RELEASED if line.startswith(prefixes)}
    assert promised
    return sorted(promised - set(today))


def test_python_names_and_arguments():
    assert lost(surface.python_names(), "python ") == []


def test_commands_and_flags():
    assert lost(surface.commands(), "command ") == []


def test_settings_and_their_defaults(tmp_path):
    assert lost(surface.settings(tmp_path), "setting ") == []


def test_json_keys(tmp_path, default_voice):
    assert lost(surface.printed_json(tmp_path, default_voice), "json ") == []


@pytest.mark.realtime
def test_socket_commands_as_run_logs_routes_and_metrics(tmp_path, default_voice):
    today = surface.running_daemon(tmp_path, default_voice)
    assert lost(today, "socket ", "as-run ", "route ", "metric ") == []
