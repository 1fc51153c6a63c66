"""Forecasts, warnings, earthquakes and tsunamis, from the agency's XML telegrams."""
