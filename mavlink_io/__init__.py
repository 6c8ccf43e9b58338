"""Sorties as MAVLink missions: items, files, the link and telemetry."""
