"""Whether a take may enter a voice: its sound, and whether it says its line."""
