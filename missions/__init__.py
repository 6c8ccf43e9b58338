"""Example missions, with their models."""
