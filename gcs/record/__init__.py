"""What happened in a flight: journal entries, their file, and the picture they add up to."""
