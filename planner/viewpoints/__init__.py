"""Where to take photos from, and what they show."""
