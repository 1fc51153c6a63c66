"""The surface chart that a bulletin describes."""
