"""Fits a programme to its slot and plays it. Knows no weather and no synthesis."""
