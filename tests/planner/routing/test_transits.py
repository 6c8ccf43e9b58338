import numpy as np

from planner.routing.transits import Transits
from tests.support.routing import ring_router


def test_a_neighbour_borrows_corners_only_where_its_last_leg_is_clear():
    airspace = ring_router().roadmap.airspace
    gate, corner = airspace.gates["bravo"], (0.0, -12.0, 20.0)
    transits = Transits(airspace)
    transits.remember((gate, corner, (0.0, 150.0, 5.0)))
    near, too_low, far = (3.0, 150.0, 5.0), (0.0, 150.0, 1.0), (60.0, 150.0, 5.0)
    assert not airspace.legs_clear(np.array([gate]), np.array([near]))[0]
    borrowed = transits.borrow([(near, gate), (gate, too_low), (gate, far)])
    assert borrowed == {(near, gate): (near, corner, gate)}
