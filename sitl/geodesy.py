"""Site frame to WGS 84 and back, to about a centimetre within two kilometres of the origin."""

import math

from sitl.spec import Vec3

EQUATOR_RADIUS = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669437999014


class SiteFrame:
    def __init__(self, origin: Vec3) -> None:
        self._latitude, self._longitude, self.altitude = origin
        latitude = math.radians(self._latitude)
        squeeze = 1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
        across = EQUATOR_RADIUS / math.sqrt(squeeze) + self.altitude
        self._meridian = EQUATOR_RADIUS * (1 - ECCENTRICITY_SQUARED) / squeeze**1.5 + self.altitude
        self._parallel = across * math.cos(latitude)
        self._sine = math.sin(latitude)
        self._bend = math.tan(latitude) / (2 * across)  # parallels curve towards the pole

    def to_geodetic(self, point: Vec3) -> Vec3:
        """Degrees, degrees and metres above sea level."""
        east, north, up = point
        along = north - self._bend * east * east
        longitude = self._longitude + math.degrees(east / (self._parallel - along * self._sine))
        return (
            self._latitude + math.degrees(along / self._meridian),
            (longitude + 180) % 360 - 180,
            self.altitude + up,
        )

    def to_site(self, latitude: float, longitude: float, altitude: float) -> Vec3:
        along = math.radians(latitude - self._latitude) * self._meridian
        turn = (longitude - self._longitude + 180) % 360 - 180
        east = math.radians(turn) * (self._parallel - along * self._sine)
        return east, along + self._bend * east * east, altitude - self.altitude
