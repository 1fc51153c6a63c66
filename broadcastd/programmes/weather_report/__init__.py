"""The weather report (気象通報): its bulletin, its wording and its chart."""
