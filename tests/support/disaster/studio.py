"""A simulated station whose parts can fail, and which spends little time on quiet minutes."""

import asyncio
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from unittest.mock import patch

from tests.support import simulated

QUIET_TICK_SECONDS = 5.0


class FreezingWorker(simulated.ToyWorker):
    """While the voice `is_frozen`, the worker that is kept warm answers nothing until stopped."""

    _stopped = None

    async def _exchange(self, job, progress):
        if not (self.is_urgent and self._voice.is_frozen):
            return await super()._exchange(job, progress)
        self._stopped = asyncio.Event()
        async with asyncio.timeout(self._timeout_seconds):
            await self._stopped.wait()
        raise BrokenPipeError

    async def stop(self):
        if self._stopped:
            self._stopped.set()
        await super().stop()


class FailingStudio(simulated.Studio):
    def __init__(self, *given):
        super().__init__(*given)
        self.head = 'state_dir = "state"\n'
        self.voice.is_frozen = False
        self._has_sound = asyncio.Event()

    @property
    def is_on(self):
        return bool(self._tasks)

    def tick_finely(self, is_fine):
        seconds = 1.0 if is_fine else QUIET_TICK_SECONDS
        self.station._equipment = replace(self.station._equipment, tick_seconds=seconds)

    def _open_player(self, on_event):
        player = super()._open_player(on_event)
        player._wake = self._has_sound.set
        return player

    async def _turn(self):
        while True:
            if not self.player.busy:
                self._has_sound.clear()
                await self._has_sound.wait()
                self.player.advance()
            await asyncio.sleep(self.step)
            self.player.advance()


@contextmanager
def raising(product):
    """This type of telegram raises an exception whenever it is asked for an alert."""

    def alert(*_):
        raise RuntimeError(f"a made-up fault in {product}")

    module = import_module(f"broadcastd.programmes.jma_xml.products.{product}")
    with patch.object(module.PRODUCT, "alert", alert):
        yield
