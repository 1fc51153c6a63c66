"""The agency's bulletin: fetched, decoded and split into typed values. Knows no audio."""
