"""The same player on a clock that is passed in, with a card that fails on request."""

from collections.abc import Callable

from broadcastd.clock import Clock
from broadcastd.messages import msg
from broadcastd.outputs.leader import STALL_SECONDS, ClockLeader, hung_error
from broadcastd.playout.events import Airing, BreakIn, Command, Event
from broadcastd.playout.player.feeder import Feeder
from broadcastd.playout.player.supervisor import Player
from broadcastd.playout.settings import Output

_STRIDE_SECONDS = 5.0  # where nothing needs a closer look
_SHORT_STRIDE_SECONDS = 0.5


class _StridingClock(Clock):
    """Catches up with a clock in strides."""

    def __init__(self, clock: Clock) -> None:
        self.leader, self.elapsed = clock, clock.monotonic()

    def now(self) -> float:
        return self.leader.now() - self.leader.monotonic() + self.elapsed

    def monotonic(self) -> float:
        return self.elapsed


class SimulatedPlayer(Player):
    """Nothing happens until `advance` is called. Without `sound`, no audio is read or made."""

    def __init__(
        self, on_event: Callable[[Event], None], clock: Clock, *, sound: bool = False
    ) -> None:
        self._time = _StridingClock(clock)
        super().__init__(on_event, self._time)
        self.missing: set[str | None] = set()  # devices that are unplugged
        self.ppm = 0.0  # how fast the clock of the next card runs
        self._sound, self._pumping = sound, False
        self._deferred: list[Command] = []  # given by a listener, in the middle of a report
        self._feeder: Feeder | None = None
        self._device: str | None = None
        self._failure: tuple[float, str, str] | None = None  # when it is noticed, code, message

    def play(self, airing: Airing) -> int:
        self._catch_up_if_idle()
        return super().play(airing)

    def break_in(self, break_in: BreakIn) -> None:
        self._catch_up_if_idle()
        super().break_in(break_in)

    def advance(self) -> None:
        """Catch up with the clock."""
        time = self._time
        self._pump()
        self._tick()
        while self.busy:
            time.elapsed = min(time.leader.monotonic(), time.elapsed + self._stride())
            self._pump()
            self._tick()
            if time.elapsed >= time.leader.monotonic():
                break

    def hang(self) -> None:
        """The card stops taking frames, until it is opened again."""
        if self._feeder and not self._failure:
            error = hung_error(self._device or "default")
            self._failure = self._time.elapsed + STALL_SECONDS, error.code, str(error)

    def crash(self) -> None:
        if self._feeder:
            self._failure = self._time.elapsed, "player_died", msg("The player process died.")

    def _catch_up_if_idle(self) -> None:
        if not self.busy:
            self._time.elapsed = self._time.leader.monotonic()

    def _stride(self) -> float:
        if self._break_ins:
            return _SHORT_STRIDE_SECONDS
        airing = self._slots[0].airing
        left = airing.end - airing.output.delay_seconds - self._time.now()
        is_calm = self._feeder and not self._failure and left > _STRIDE_SECONDS
        return _STRIDE_SECONDS if is_calm else _SHORT_STRIDE_SECONDS

    def _pump(self) -> None:
        if self._device in self.missing:
            self.hang()
        if self._failure and self._time.elapsed >= self._failure[0]:
            self._fail(*self._failure[1:])
        elif self._feeder and not self._failure:
            self._pumping = True
            self._feeder.pump()
            self._pumping = False
            while self._deferred:
                self._send(self._deferred.pop(0))

    def _launch(self, output: Output, *, rejoining: bool) -> None:
        self._device = device = output.device
        if device in self.missing:
            self._failure = (
                self._time.elapsed,
                "no_device",
                msg("There is no output {device!r}.", device=device),
            )
            return
        card = ClockLeader(device or "default", self._time, self.ppm)
        self._feeder = Feeder(card, output.delay_seconds, self._receive, sound=self._sound)

    def _receive(self, event: Event) -> None:
        if self._feeder:  # unless a listener closed the player between two events
            super()._receive(event)

    def _send(self, command: Command) -> None:
        if self._pumping:
            self._deferred.append(command)
        elif self._feeder and not self._failure:
            self._feeder.obey(command)

    def _shut_down(self) -> None:
        self._feeder = self._failure = None
        self._deferred.clear()

    def _wake(self) -> None:
        pass
