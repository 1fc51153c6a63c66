"""What the daemon asks of [feed], which holds one bulletin at a time."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, Protocol

from broadcastd.programmes.kind import Document


class BulletinFeed(Protocol):
    address: str

    async def look(
        self, now: datetime, held: Document[Any] | None, expect: Callable[[Document[Any]], None]
    ) -> tuple[Document[Any] | None, str | None]:
        """The newest bulletin, and any fault. `expect` is shown one that is still settling."""
