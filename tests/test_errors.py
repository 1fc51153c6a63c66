import importlib.metadata
from pathlib import Path

import pytest

from broadcastd.errors import install_advice


@pytest.mark.parametrize(("extra", "package"), [("stream", "av"), ("standby", "etcd3gw")])
def test_the_advice_for_an_extra_needs_no_checkout(extra, package):
    assert f" -m pip install '{package}>=" in install_advice(extra)


def test_a_checkout_that_is_not_installed_is_told_to_install_itself(monkeypatch):
    requires = importlib.metadata.requires
    monkeypatch.setattr(importlib.metadata, "requires", lambda _: requires("not-installed"))
    assert f"install '{Path(__file__).parents[1]}[stream]'`" in install_advice("stream")
