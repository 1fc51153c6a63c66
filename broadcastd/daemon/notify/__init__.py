"""Tells people who are not at the station of its alarms, and of what broke in."""
