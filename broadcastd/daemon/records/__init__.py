"""What the station writes down about each slot."""
