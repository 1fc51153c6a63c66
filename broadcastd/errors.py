"""The one kind of failure that users are meant to see."""


class BroadcastError(Exception):
    """Bad input or a refused command. The message names the cause and what to do about it."""
