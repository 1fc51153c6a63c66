"""The daemon: state, schedule, control socket, evidence and settings."""
