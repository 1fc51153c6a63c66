"""For each rule, a daemon without the code that keeps it. The judge must notice."""

from dataclasses import replace
from unittest.mock import patch

from broadcastd.alerts import policy
from broadcastd.alerts.model import NEWS_SECONDS
from broadcastd.daemon.break_in.commands import BreakInCommands
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.standby.role import RoleKeeper
from broadcastd.daemon.standby.sharing import SharedDocuments
from broadcastd.playout.player.break_in import BreakInTrack
from broadcastd.programmes.jma_xml import subscription
from broadcastd.programmes.jma_xml.envelope import Telegram
from broadcastd.programmes.jma_xml.products import tsunami

_due, _reason, _opening = policy.due, policy.reason_to_air, tsunami.opening
_alerts_in, _add_hook = subscription.alerts_in, Hooks._add


def _only_fresh_warnings(alert, said, moment):
    is_old = said is None and moment.now > alert.version + NEWS_SECONDS
    return None if is_old else _reason(alert, said, moment)


def _no_urgent_repeats(alerts, ledger, moment):
    return _due(alerts, ledger, replace(moment, urgent_repeat_seconds=moment.repeat_seconds))


def _all_or_nothing(*given):
    found = _alerts_in(*given)
    return found._replace(alerts=()) if found.errors else found


def _no_ends(hooks, name, slot, **more):
    if name != "on_end":
        _add_hook(hooks, name, slot, **more)


_REMOVALS = {
    1: (policy, "reason_to_air", _only_fresh_warnings),
    2: (tsunami, "opening", lambda name: _opening(name)[:1]),
    3: (policy, "due", _no_urgent_repeats),
    4: (policy, "priority_of_call", lambda together, _: together[0].alert.rank),
    5: (BreakInTrack, "_needs_chime", lambda *_: True),
    6: (policy, "must_stop", lambda old, new: new is None or new.version != old.version),
    7: (Telegram, "order", property(lambda telegram: (telegram.digest,))),
    8: (tsunami.Tsunamis, "comfort_from", lambda *_: tsunami.ALWAYS),
    9: (policy, "as_of", lambda *_: None),
    10: (subscription, "alerts_in", _all_or_nothing),
    12: (BreakInCommands, "_named", lambda commands, _: commands._next_to_dismiss()),
}
_REMOVALS_OF_NOTICES = {
    "orders": (NoticeKeeper, "alerts", lambda _: ()),
    "ending": (NoticeKeeper, "end", lambda keeper, id, via: keeper.find(id)),
    "storing": (NoticeKeeper, "_save", lambda _: None),
}
_REMOVALS_IN_A_PAIR = {
    "sharing": (SharedDocuments, "unshared", lambda _: {}),
    "passing on": (RoleKeeper, "_pass_on_if_deaf", lambda _: None),
    "taking the router": (Hooks, "switch_to", lambda *_, **__: None),
    "releasing the router": (Hooks, "_add", _no_ends),
}


def without(part):
    """A rule's number, or the name of something that notices or a pair need."""
    return patch.object(*(_REMOVALS | _REMOVALS_OF_NOTICES | _REMOVALS_IN_A_PAIR)[part])
