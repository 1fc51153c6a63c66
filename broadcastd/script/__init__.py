"""What is said on air: wording, readings and importance. Knows no audio."""
