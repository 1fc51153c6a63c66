"""Real Chromium, and a daemon for it to drive."""

import os
import shutil
import socket
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
_FLAGS = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    """A daemon that is restarted must come back where its pages look for it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
