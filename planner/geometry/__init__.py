"""Distances, rays and small constructions on triangles. Nothing here knows of drones."""
