"""The recording script: what an announcer reads to make a voice."""
