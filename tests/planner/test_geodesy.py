import numpy as np
import pytest

from planner.domain.mission import Site
from planner.geodesy import to_geodetic, to_site


def test_a_thousandth_of_a_degree_at_the_equator():
    site = Site(latitude=0, longitude=10, altitude=0)
    assert to_site(site, 0.001, 10.001, 5) == pytest.approx([111.32, 110.57, 5], abs=0.01)


def test_round_trip_across_the_date_line():
    site = Site(latitude=-16.8, longitude=179.9999, altitude=30)
    points = np.random.default_rng(0).uniform(-500, 500, (20, 3))
    assert to_site(site, *to_geodetic(site, points).T) == pytest.approx(points, abs=1e-4)
