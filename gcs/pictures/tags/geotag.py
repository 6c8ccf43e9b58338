"""What is written into an image."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Geotag:
    latitude: float
    longitude: float
    altitude: float  # metres above sea level
    yaw: float  # degrees clockwise from true north
    pitch: float  # degrees: 0 level, -90 down
    accuracy: tuple[float, float]  # metres, level and in height
    utc: float | None = None  # seconds since 1970

    @property
    def from_nadir(self) -> float:
        """Pitch as photogrammetry counts it: 0 down, 90 level."""
        return self.pitch + 90
