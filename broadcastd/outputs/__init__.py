"""Where the sound goes. One output is the clock, and the others follow it. Knows no programme."""
