"""Which image on a card belongs to which exposure of the flight."""
