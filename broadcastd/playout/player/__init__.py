"""Plays programmes on an output, in a process that the daemon can replace."""

from broadcastd.playout.player.supervisor import PREROLL_SECONDS, Player

__all__ = ["PREROLL_SECONDS", "Player"]
