"""From the alerts of several sources to the player. `broadcastd.alerts` decides what is due."""
