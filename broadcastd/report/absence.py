"""Whose plan counts at a time, and why something that was planned has no log."""

from collections.abc import Sequence

from broadcastd.messages import msg
from broadcastd.report.member import Member
from broadcastd.report.model import Result


def in_charge(members: Sequence[Member], at: float) -> Member:
    """Members may have different settings. Those of the one that had the air count."""

    def claim(member: Member) -> tuple[bool, bool, float]:
        timeline = member.timeline
        has_plan = timeline.plan_at(at) is not None
        return timeline.presence(at) == "active", has_plan, timeline.last_seen(at) or 0

    return max(members, key=claim) if members[1:] else members[0]


def lacks_a_member(members: Sequence[Member], at: float) -> bool:
    """Whether the station was a pair then, and the records are those of only one member."""
    plans = [plan for each in members if (plan := each.timeline.plan_at(at))]
    return len(plans) == 1 and plans[0].member is not None


def began_elsewhere(members: Sequence[Member], at: float) -> bool:
    """Whether only the records of a member that was not joined can tell what aired then."""
    return lacks_a_member(members, at) and members[0].timeline.presence(at) != "active"


def why_absent(members: Sequence[Member], at: float) -> tuple[Result, str] | None:
    """None if a daemon was running and had the air."""
    presences = {each.timeline.presence(at) for each in members if each.timeline.plan_at(at)}
    if "active" in presences:
        return None
    if lacks_a_member(members, at):
        return Result.OTHER_MEMBER, msg("This member did not have the air.")
    if "unknown" in presences:
        return Result.NO_RECORD, msg(
            "Nothing was recorded. The daemon was down, or could not write."
        )
    if "standby" in presences:
        return Result.NOT_AIRED, msg("No member had the air.")
    if "practice" in presences:
        return Result.NOT_AIRED, msg("The daemon ran for practice.")
    return (Result.NOT_AIRED, msg("The daemon was not running.")) if presences else None
