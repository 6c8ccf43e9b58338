"""The station's place on the MAVLink network."""

STATION_SYSTEM = 255  # the id that ArduPilot's link failsafe watches by default
STATION_COMPONENT = 190
AUTOPILOT_COMPONENT = 1
