"""With no token, the console answers only to the names of loopback."""

import asyncio

import httpx
import pytest

from broadcastd.config.settings import ConsoleSettings
from broadcastd.console.server import serve_console
from broadcastd.errors import BroadcastError


class Idle:
    async def handle(self, request):
        return {"ok": True, "status": {}}

    async def watch(self):
        yield await self.handle({})


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost", 200), ("127.0.0.1", 200), ("[::1]", 200), ("rebound.invalid", 403), ("[", 403)],
)
def test_a_strangers_name_for_this_machine_is_refused(host, status):
    async def ask():
        async with (
            serve_console(Idle(), ConsoleSettings(listen="127.0.0.1:0"), None, None) as url,
            httpx.AsyncClient(trust_env=False, headers={"Host": host}) as client,
        ):
            return await client.post(f"{url}api/command", json={"command": "play"})

    assert asyncio.run(ask()).status_code == status


def test_any_address_but_loopback_needs_a_token():
    with pytest.raises(ValueError, match=r"needs console\.token"):
        ConsoleSettings(listen="0.0.0.0:8642")


def test_a_port_that_is_taken_is_named():
    async def twice():
        async with serve_console(Idle(), ConsoleSettings(listen="127.0.0.1:0"), None, None) as url:
            taken = ConsoleSettings(listen=url.split("/")[2])
            async with serve_console(Idle(), taken, None, None):
                pass

    with pytest.raises(BroadcastError, match=r"already in use\. Change console\.listen"):
        asyncio.run(twice())
