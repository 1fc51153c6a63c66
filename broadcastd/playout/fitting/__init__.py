"""What to say, how fast and with what pauses, to end on time. Pure: no sound and no clock."""
