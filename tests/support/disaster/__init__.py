"""Disaster days, made up from a seed or replayed, which reach a whole daemon through its feeds."""
