"""From a bulletin to what is said about it."""
