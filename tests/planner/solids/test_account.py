import numpy as np
import pytest

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from tests.support.missions import box_mission
from tests.support.shapes import block, sheet, structure_of

HILL = sheet((-25, -10, 0), (25, -10, 0), (25, 40, 20), (-25, 40, 20))


def reachable(points, *parts, pad=(0, -20, 0)):
    airspace = Airspace(box_mission(1, each={"pad": pad}), structure_of(*parts))
    return Roadmap(airspace, np.array(points, float)).reachable.tolist()


@pytest.mark.parametrize("pad", [(0, -20, 0), (0, 0, 4)])
@pytest.mark.parametrize("hill", [HILL, np.concatenate([HILL, HILL[:, ::-1]])], ids=["single", "doubled"])
def test_nothing_flies_round_the_edge_of_a_ground_sheet_and_under_it(hill, pad):
    assert reachable([(0, 30, 22), (0, 30, 6)], hill, pad=pad) == [True, False]


def test_a_canopy_is_not_ground():
    canopy = sheet((-25, -10, 12), (25, -10, 12), (25, 40, 14), (-25, 40, 14))
    assert reachable([(0, 30, 6)], canopy, block((0, 0, 0), (1, 1, 12))) == [True]


def test_a_deck_is_not_ground_even_with_a_pad_on_it():
    deck, pier = block((-30, -8, 12), (30, 8, 13)), block((20, -2, 0), (22, 2, 12))
    assert reachable([(0, 0, 6)], deck, pier, pad=(0, 0, 13)) == [True]
