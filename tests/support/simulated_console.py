"""The real console, served from a station on the simulated clock.

Time passes only when a test says so, so a browser can look at any moment for as long as it likes.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, contextmanager
from threading import Thread

from broadcastd.config.editor import SettingsEditor
from broadcastd.console.pages import Pages

CONSOLE = 'console.listen = "127.0.0.1:0"\n'

# Playwright and the server each have a running loop in their thread, and a simulation needs none.
_SIMULATION = ThreadPoolExecutor(1)


class InItsThread:
    """A studio or a pair, whose methods and properties run in the simulation's thread."""

    def __init__(self, target):
        self.target = target

    def __getattr__(self, name):
        found = _SIMULATION.submit(getattr, self.target, name).result()
        if not callable(found):
            return found

        def call(*arguments, **named):
            result = _SIMULATION.submit(found, *arguments, **named).result()
            return self if result is self.target else result

        return call


class _Commands:
    """A command that takes time is answered when the test has let that time pass."""

    def __init__(self, studio):
        self._studio = studio

    async def handle(self, request):
        loop, in_thread = self._studio.loop, asyncio.get_running_loop().run_in_executor

        def turn(task):
            task = task or loop.create_task(self._studio.commands.handle(request))
            loop.call_soon(loop.stop)
            loop.run_forever()
            return task

        task = await in_thread(_SIMULATION, turn, None)
        while not task.done():
            await asyncio.sleep(0.02)
            await in_thread(_SIMULATION, turn, task)
        return task.result()

    async def watch(self):
        """Pages are also sent the status five times a second."""
        yield await self.handle({"command": "status"})


@contextmanager
def served(studio):
    """Yields the URLs of a started studio's pages, by their names in the status."""
    editor = SettingsEditor(studio.config, studio.state)
    station = studio.station
    pages = Pages(_Commands(studio), lambda: station.settings, editor, station.outlook)
    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    thread = Thread(target=loop.run_forever)
    thread.start()
    try:
        asyncio.run_coroutine_threadsafe(pages.serve(stack), loop).result()
        yield pages.urls
    finally:
        asyncio.run_coroutine_threadsafe(stack.aclose(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
