"""What every simulated vehicle has, whichever autopilot it carries."""
