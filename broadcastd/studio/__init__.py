"""For the studio: prompter, printed script and listening tests."""
