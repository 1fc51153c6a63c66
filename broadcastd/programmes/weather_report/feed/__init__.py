"""Fetching the newest bulletin."""
