"""The settings of a station, and where its files live."""
