"""Plan and elevation views in braille dots."""
