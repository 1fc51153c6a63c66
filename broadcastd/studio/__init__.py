"""The recording booth: prompter, printed script and listening tests."""
