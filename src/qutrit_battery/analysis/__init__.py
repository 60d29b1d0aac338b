"""The questions that a user asks of a charger and a battery, one to a file."""
