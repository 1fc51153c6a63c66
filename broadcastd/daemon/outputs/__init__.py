"""The outputs that follow the card: streams, and folders for another playout system."""
