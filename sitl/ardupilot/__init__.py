"""The behaviour of ArduCopter 4.6."""
