"""From an announcer's takes to a stored voice."""
