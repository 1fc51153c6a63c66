"""Accepting connections without running out of file descriptors, which the air needs too."""

import asyncio

# asyncio accepts a whole backlog at once, and each connection holds a descriptor for a few turns
# of the loop before a server can refuse it. So servers start with this small backlog.
ACCEPTED_AT_ONCE = 16
_WAITING_IN_KERNEL = 2048  # these hold no descriptor


def lengthen_queue(server: asyncio.Server) -> None:
    """Let a burst of clients wait in the kernel, where they would otherwise be turned away."""
    for listener in server.sockets:
        with listener.dup() as same:
            same.listen(_WAITING_IN_KERNEL)
