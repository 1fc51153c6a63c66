"""Notices in a browser: the desk that sends them, in the console and on the town hall's page."""
