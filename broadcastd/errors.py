"""The failures that users are meant to see."""


class BroadcastError(Exception):
    """Bad input or a refused command. The message names the cause and what to do about it."""


class MissingPackage(BroadcastError):
    """An optional part is not installed. The message says how to install it."""
