"""What every HTTP client and every server of the project has in common."""
