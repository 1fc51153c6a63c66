"""The notices that the station holds: who may change them, and how they reach the air."""
