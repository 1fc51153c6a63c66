"""From what stands to what is said about it."""
