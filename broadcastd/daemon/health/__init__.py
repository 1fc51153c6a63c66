"""Alarms, checks and metrics."""
