"""The operator's web page: one more client of the station's commands."""
