"""Supervising a flight, and playing one back."""
