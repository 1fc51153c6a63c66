"""What an operator sees of break-ins, and does with them (rule 12)."""

import asyncio

from broadcastd.alerts import policy
from broadcastd.alerts.model import Alert, Nature
from broadcastd.clock import Clock
from broadcastd.daemon.break_in.controller import BreakInController
from broadcastd.daemon.break_in.entry import Entry, State
from broadcastd.daemon.break_in.sources import alert_of, new_announcement, text_of
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.messages import msg

REPLY_SECONDS = 30  # for which `announce` waits to learn whether its text can be spoken


class BreakInCommands:
    def __init__(self, clock: Clock, controller: BreakInController) -> None:
        self._clock, self._controller = clock, controller

    def status(self) -> Json:
        controller, iso = self._controller, self._clock.iso
        standing = [
            {
                "id": alert.id,
                "kind": alert.kind,
                "area": alert.area,
                "issued_at": iso(alert.issued_at),
                "aired_at": said and iso(said.aired_at),
                "dismissed": bool(said and said.dismissed),
            }
            for alert in self._standing()
            for said in [controller.ledger.entry_of(alert)]
        ]
        waiting = [
            _described(each.id, each.lead, each.area)
            for each in controller.in_order()
            if each.state is State.WAITING and each.part != "details"
        ]
        waiting += (_described(each.id, each, each.area or None) for each in controller.put_off())
        dismissed = [  # the warnings among them are in `alerts`
            _described(alert.id, alert, alert.area or None)
            for alert in controller.alerts()
            if alert.nature is not Nature.WARNING
            and alert.is_news(self._clock.now())
            and controller.ledger.is_dismissed(alert)
        ]
        lists = {"alerts": standing, "waiting": waiting, "dismissed": dismissed}
        return controller.rounds.status() | lists

    def measures(self) -> dict[str, float]:
        is_on_air = self._controller.rounds.sounding is not None
        return {"break_in": is_on_air, "alerts": len(self._standing())}

    async def announce(self, text: str, key: str | None = None) -> None:
        """It returns once the words are with the player, or have been found unspeakable.

        `dismiss` takes the `key` as its id, so the sender can withdraw it without waiting.
        """
        controller, announcement = self._controller, new_announcement(text, self._clock.local())
        ledger, alert = controller.ledger, alert_of(announcement)
        controller.ledger = ledger.with_announcements([*ledger.announcements, announcement])
        if key:
            controller.remember_id(key, [alert])
        controller.tick()
        entry = next((each for each in controller.in_order() if each.lead is alert), None)
        if entry and (failure := await self._failure_of(entry)):
            others = (each for each in controller.ledger.announcements if each != announcement)
            controller.ledger = controller.ledger.with_announcements(others)
            raise Refusal("bad_text", msg("That was not announced. {failure}", failure=failure))

    async def _failure_of(self, entry: Entry) -> str | None:
        deadline = self._clock.monotonic() + REPLY_SECONDS
        entry.is_awaited = True
        try:
            while entry.state is State.WAITING and not entry.sent:
                if self._clock.monotonic() >= deadline:
                    break
                await asyncio.sleep(0.05)
        finally:
            entry.is_awaited = False
        return entry.failure

    def dismiss(self, id: str | None) -> None:
        """With no id: the one on air or next to air, or else every warning that is repeating."""
        controller = self._controller
        alerts = self._named(id) if id is not None else self._next_to_dismiss()
        fresh = [alert for alert in alerts if not controller.ledger.is_dismissed(alert)]
        controller.ledger = controller.ledger.dismissing(fresh, self._clock.now(), id)

    def undismiss(self, id: str) -> None:
        controller = self._controller
        controller.ledger = controller.ledger.undismissing(self._named(id), self._clock.now())

    def _named(self, id: str) -> list[Alert]:
        """The id of a call for several places stands for all of them."""
        controller = self._controller
        identities = controller.identities_by_id.get(id, ())
        alerts = [
            alert
            for alert in controller.alerts()
            for said in [controller.ledger.entry_of(alert)]
            if id in (alert.id, said and said.dismissed_as) or alert.identity in identities
        ]
        sounding = controller.rounds.sounding  # if it has just been replaced, it is stopping
        if not alerts and not (sounding and sounding.id == id):
            raise Refusal(
                "no_break_in", msg("No break-in has the id {id!r} now. See `status`.", id=id[:40])
            )
        return alerts

    def _next_to_dismiss(self) -> list[Alert]:
        controller = self._controller
        order, ledger = controller.in_order(), controller.ledger
        if first := min(order, key=lambda each: each.state is not State.ON_AIR, default=None):
            return first.alerts
        repeating = [
            a for a in self._standing() if ledger.entry_of(a) and not ledger.is_dismissed(a)
        ]
        if not repeating:
            raise Refusal(
                "no_break_in", msg("Nothing has broken in, and nothing is being repeated.")
            )
        return repeating

    def _standing(self) -> list[Alert]:
        coverage, now = self._controller.coverage(), self._clock.now()
        return [
            alert
            for alert in self._controller.alerts()
            if alert.nature is Nature.WARNING and policy.is_confirmed(alert, coverage, now)
        ]


def _described(id: str, lead: Alert, area: str | None) -> Json:
    lifted = lead.nature is Nature.ENDING
    return {"id": id, "kind": lead.kind, "area": area, "lifted": lifted, "text": text_of(lead)}
