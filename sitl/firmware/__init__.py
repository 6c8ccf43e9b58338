"""Real ArduCopter and PX4 binaries as a simulated fleet."""
