"""Finding a mission or a recorded flight."""
