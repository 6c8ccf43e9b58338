"""A sortie as mission items for each autopilot, its fence, and the files that hold them."""
