"""What breaks in, when, and in what order. Pure: it knows no agency, no audio and no clock."""
