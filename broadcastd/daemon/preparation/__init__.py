"""From documents to programmes that are ready for air."""
