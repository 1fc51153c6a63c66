"""The commands, the status, and the socket that serves them."""
