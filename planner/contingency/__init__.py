"""Surviving the loss of a drone: the proof before the flight, and the re-plan during it."""
