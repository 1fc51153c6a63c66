"""A router that the hooks of every simulated machine switch."""

import asyncio

from broadcastd.daemon.scheduling import hooks

NAMES = ("on_start", "on_end", "on_break_in", "on_break_in_end")
HOOKS = "".join(f'hooks.{name} = "true"\n' for name in NAMES)


class Router:
    """A hook switches it when it has run for its `seconds`."""

    def __init__(self, monkeypatch, now):
        self.seconds, self.switches = dict.fromkeys(NAMES, 0), []

        async def run(hook):
            await asyncio.sleep(self.seconds[hook.name])
            if hook.name in NAMES[:2]:
                self.switches.append((now(), hook.name == "on_start"))

        monkeypatch.setattr(hooks, "_fault_of", run)

    @property
    def is_ours(self):
        return bool(self.switches) and self.switches[-1][1]

    def is_ours_from(self, start, end):
        before = [is_ours for at, is_ours in self.switches if at <= start]
        return before[-1:] == [True] and all(ours for at, ours in self.switches if start < at < end)
