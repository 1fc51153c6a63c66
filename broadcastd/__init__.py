"""Puts a radio weather report on air with nobody in the booth."""
