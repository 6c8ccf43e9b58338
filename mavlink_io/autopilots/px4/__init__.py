"""PX4 multicopters."""
