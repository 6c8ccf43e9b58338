"""Outlines of buildings on a map: their readers, and the prisms that stand for them."""
