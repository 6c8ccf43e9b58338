"""Simulated vehicles that speak real MAVLink, and a launcher for real firmware."""
