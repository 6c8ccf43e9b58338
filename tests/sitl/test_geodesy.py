import math

import pymap3d
import pytest

from sitl.geodesy import SiteFrame


@pytest.mark.parametrize(
    "origin", [(45.5, 9.2, 120), (-33.9, 151.2, 5), (69.6, -18.9, 2000), (0, 179.999, 0)]
)
@pytest.mark.parametrize("point", [(0, 0, 0), (300, -400, 50), (-1400, 1400, 0)])
def test_it_agrees_with_pymap3d_on_the_level(origin, point):
    frame = SiteFrame(origin)
    geodetic = frame.to_geodetic(point)
    assert math.dist(pymap3d.geodetic2enu(*geodetic, *origin)[:2], point[:2]) < 0.01
    assert frame.to_site(*geodetic) == pytest.approx(point, abs=1e-6)
