"""The station's place on the MAVLink network."""

STATION_SYSTEM = 255  # the id that ArduPilot's link failsafe watches by default
# Not the usual 190: ArduPilot would hide the heartbeats of another station that had the same two ids.
STATION_COMPONENT = 25
AUTOPILOT_COMPONENT = 1
