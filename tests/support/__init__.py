"""What tests and benchmarks share: servers, made-up inputs and independent measures."""
