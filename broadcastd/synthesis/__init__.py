"""The speech engines, and the router that chooses among them."""
