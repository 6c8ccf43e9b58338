"""Keeping drones apart: in the timetable, and in the air when they drift from it."""
