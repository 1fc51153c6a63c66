"""A town's notices: what one is, how it is written and checked, and its words. It is pure."""
