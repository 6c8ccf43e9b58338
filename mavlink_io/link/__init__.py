"""The parts under `FleetLink`: ports, logs, telemetry and MAVSDK."""
