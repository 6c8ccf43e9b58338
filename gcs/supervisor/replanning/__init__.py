"""Stopping the fleet, asking for new routes and handing them out."""
