"""Sharing viewpoints among drones: one problem for plans and re-plans alike."""
