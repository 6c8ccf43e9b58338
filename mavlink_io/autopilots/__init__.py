"""Everything in which the autopilots differ."""
