"""A station that lives through stored telegrams on a simulated clock, and touches nothing real."""
