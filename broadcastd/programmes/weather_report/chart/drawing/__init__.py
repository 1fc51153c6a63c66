"""The chart as a picture. Only this package needs matplotlib."""
