"""What an operator is asked before an edit is made, because of what it would do to the air."""

from collections.abc import Sequence

from broadcastd.config.settings import Settings, SlotSettings
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.daemon.slots import Slot
from broadcastd.playout.events import CreditRole


async def questions_about(outlook: Outlook, after: Settings) -> list[Json]:
    def about(name: str, slot: Slot) -> Json:
        times = {key: outlook.clock.iso(getattr(slot, key)) for key in ("starts_at", "ends_at")}
        return {"name": name, "programme": slot.programme} | times

    questions: list[Json] = []
    before = outlook.settings().slots
    lost = await _left_out(outlook, [rule for rule in after.slots if rule not in before])
    if lost - await _left_out(outlook, [rule for rule in before if rule not in after.slots]):
        questions.append({"name": "no_room", "credits": sorted(lost)})
    if len(after.slots) < len(before) and (slot := outlook.on_air_without(after)):
        questions.append(about("on_air", slot))
    if slot := outlook.begun_under(after):
        questions.append(about("begun", slot))
    return questions


async def _left_out(outlook: Outlook, rules: Sequence[SlotSettings]) -> set[CreditRole]:
    return {role for rule in rules for role in await outlook.credits_left_out(rule, rule.duration)}
