"""An operator's own words, as a kind of programme."""
