"""Between the site frame and WGS 84. Altitudes share the datum of the site's: above sea level."""

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from planner.domain.mission import Site
from planner.types import Floats


def to_geodetic(site: Site, points: ArrayLike) -> Floats:
    """(..., 3) east, north, up -> (..., 3) latitude, longitude, altitude."""
    east, north, up = np.moveaxis(np.asarray(points, dtype=np.float64), -1, 0)
    geodetic = pymap3d.enu2geodetic(east, north, up, site.latitude, site.longitude, site.altitude)
    return np.stack(geodetic, axis=-1, dtype=np.float64)


def to_site(site: Site, latitude: ArrayLike, longitude: ArrayLike, altitude: ArrayLike) -> Floats:
    """Three numbers -> (3,), or three (n,) arrays -> (n, 3): east, north, up."""
    geodetic = np.broadcast_arrays(
        *(np.asarray(v, dtype=np.float64) for v in (latitude, longitude, altitude))
    )
    local = pymap3d.geodetic2enu(*geodetic, site.latitude, site.longitude, site.altitude)
    return np.stack(local, axis=-1, dtype=np.float64)
