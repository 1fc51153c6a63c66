"""Sends one message through Apprise, in a process of its own that ends afterwards.

So no server can hold up the daemon, and Apprise takes none of its memory. An address holds a
password, so it goes through a pipe. Apprise's own words may quote it, and are never passed on.
"""

import asyncio
import io
import logging
import os
import re
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from enum import StrEnum, auto

from pydantic import BaseModel

from broadcastd import processes
from broadcastd.daemon.notify.wording import Letter
from broadcastd.messages import msg

SEND_SECONDS = 60
NICENESS = 10


class Result(StrEnum):
    DONE = auto()
    BAD_ADDRESS = auto()
    UNREACHABLE = auto()
    UNTRUSTED = auto()
    BAD_LOGIN = auto()
    REFUSED = auto()

    def advice(self, number: int, url: str) -> str:
        """It names the address by its place in the list, and by its scheme."""
        causes = {
            Result.BAD_ADDRESS: msg("Apprise does not understand it. See its list of services."),
            Result.UNREACHABLE: msg("Its server cannot be reached, or does not answer."),
            Result.UNTRUSTED: msg("Its server's certificate is not trusted."),
            Result.BAD_LOGIN: msg("Its server refuses the password or the token."),
            Result.REFUSED: msg("Its server refuses the message, or one of the recipients."),
        }
        return msg(
            "Nothing can be sent to alarms.notify[{number}] ({scheme}). {cause}",
            number=number,
            scheme=url.partition("://")[0],
            cause=causes[self],
        )


_SIGNS = {
    Result.UNTRUSTED: "CERTIFICATE_VERIFY_FAILED",
    Result.BAD_LOGIN: r"\(53[045], |error=40[13]\b",
    Result.UNREACHABLE: r"\[Errno |timed out|aborted|unexpectedly closed|error=50[234]",
}


class _Order(BaseModel):
    url: str
    letter: Letter | None


# With no letter, it only finds out whether Apprise understands the address.
Send = Callable[[str, Letter | None], Awaitable[Result]]


async def send(url: str, letter: Letter | None) -> Result:
    process = None
    try:
        process = await processes.start(__name__)
        async with asyncio.timeout(SEND_SECONDS):
            order = _Order(url=url, letter=letter).model_dump_json()
            output, _ = await process.communicate(order.encode())
        return Result(output.decode())
    except (OSError, ValueError):  # it hung, or died
        return Result.UNREACHABLE
    finally:
        if process and process.returncode is None:
            process.kill()
            await process.wait()


def _carry_out(order: _Order) -> Result:
    import apprise

    said = io.StringIO()
    logging.basicConfig(stream=said, level=logging.DEBUG)
    services = apprise.Apprise(asset=apprise.AppriseAsset(app_id="broadcastd", async_mode=False))
    if not services.add(order.url):
        return Result.BAD_ADDRESS
    if (letter := order.letter) is None:
        return Result.DONE
    title, body = letter.title(), letter.body()
    if services.notify(body, title, letter.kind, body_format=apprise.NotifyFormat.TEXT):
        return Result.DONE
    # Apprise's log also holds the message, whose words may be those of another failure.
    lines = re.findall(r"(?m)^WARNING:apprise.*|Socket Exception: .*", said.getvalue())
    found = (result for result, sign in _SIGNS.items() if re.search(sign, "\n".join(lines)))
    return next(found, Result.REFUSED)


def main() -> None:
    with suppress(PermissionError):
        os.nice(NICENESS)
    answer, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    os.write(answer, _carry_out(_Order.model_validate_json(sys.stdin.buffer.read())).encode())


if __name__ == "__main__":
    main()
