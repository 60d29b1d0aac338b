"""The command line, and everything that runs a chapter."""
