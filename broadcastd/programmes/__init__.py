"""One folder for each kind of programme: from bytes to a Script. Knows no audio."""
