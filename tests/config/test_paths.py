from broadcastd.config import paths


def test_with_no_settings_ctl_finds_the_service_in_either_of_its_folders(tmp_path, monkeypatch):
    run, state = tmp_path / "run", tmp_path / "lib"
    run.mkdir()
    state.mkdir()
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "own"))
    monkeypatch.setattr(paths, "SERVICE_SOCKET", run / "control.sock")
    monkeypatch.setattr(paths, "SERVICE_STATE", state)
    assert paths.find_socket(None) == run / "control.sock"
    paths.socket_in(state).touch()
    assert paths.find_socket(None) == paths.socket_in(state)
