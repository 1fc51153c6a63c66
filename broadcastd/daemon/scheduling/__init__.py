"""What goes on air, and when."""
