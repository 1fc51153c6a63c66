"""What looks at the whole station: its monitor, `check` and the metrics."""
