"""The daemon's hold on a worker process. One that dies or hangs is replaced at the next order."""

import asyncio
import os
import sys
from collections.abc import Callable

from broadcastd.daemon.preparation.orders import Order, Report
from broadcastd.daemon.scheduling.hooks import kill_group

PATIENCE_SECONDS = 900  # between signs of life; the stand-in is slow on a small, busy machine
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Worker:
    def __init__(self, patience: float = PATIENCE_SECONDS) -> None:
        self._patience = patience
        self._process: asyncio.subprocess.Process | None = None

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.returncode is None

    async def ask(self, order: Order, progress: Callable[[str], None] | None = None) -> Report:
        for _ in range(2):  # one death may be chance; two are the order's doing
            try:
                report = await self._exchange(order, progress)
            except TimeoutError:
                cause = f"hung for {self._patience:g} s"
            except (OSError, ValueError):
                cause = "died"
            else:
                if report.heavy:
                    await self.dismiss()
                return report
            await self.dismiss()
        return Report(error=f"The worker {cause}, twice. See the log, and check the free memory.")

    async def dismiss(self) -> None:
        process, self._process = self._process, None
        if process and process.returncode is None:
            await kill_group(process)

    async def _exchange(self, order: Order, progress: Callable[[str], None] | None) -> Report:
        if self._process is None or not self.alive:
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "broadcastd.daemon.preparation.worker"),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        orders, reports = self._process.stdin, self._process.stdout
        assert orders and reports
        orders.write(order.model_dump_json().encode() + b"\n")
        while True:
            async with asyncio.timeout(self._patience):
                report = Report.model_validate_json(await reports.readline())
            if report.progress is None:
                return report
            if progress:
                progress(report.progress)
