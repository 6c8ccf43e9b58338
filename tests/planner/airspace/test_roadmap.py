import numpy as np
import pytest

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.errors import InputError
from planner.inputs.mission_file import revise
from tests.support.missions import box_mission
from tests.support.shapes import along, block, courtyard, path_length, structure_of, true_distance

TOWER = block((-8, -8, 0), (8, 8, 60))
NORTH, SOUTH = (0, 12, 20), (0, -12, 20)


def roadmap_of(points, *parts, drones=2, **sections):
    mission = box_mission(drones, box=(20, 20, 20), **sections)
    return Roadmap(Airspace(mission, structure_of(*parts)), np.array(points, float))


@pytest.fixture(scope="module")
def tower():
    return roadmap_of([NORTH, SOUTH, (0, 0, 20), (0, 9, 20), NORTH], TOWER)


def test_points_then_gates_come_first_and_only_safe_outside_points_are_reachable(tower):
    assert tower.positions[5:7].tolist() == [[-4, -26, 3], [4, -26, 3]]
    assert tower.reachable.tolist() == [True, True, False, False, True]
    assert tower.paths([NORTH, NORTH], [(0, 0, 20), (0, 9, 20)]) == [None, None]


def test_every_edge_is_a_clear_leg_of_its_own_length(tower):
    graph = tower.graph.tocoo()
    a, b = tower.positions[graph.row], tower.positions[graph.col]
    assert tower.airspace.legs_clear(a, b).all()
    assert graph.data == pytest.approx(np.linalg.norm(a - b, axis=1), abs=1e-6)
    assert (tower.graph != tower.graph.T).nnz == 0


def test_a_detour_is_short_has_few_corners_and_keeps_a_margin(tower):
    (path,) = tower.paths([NORTH], [SOUTH])
    by_hand = np.array([NORTH, (11, 11, 20), (11, -11, 20), SOUTH])
    assert len(path) == 4
    assert path_length(path) < 1.05 * path_length(by_hand)
    assert true_distance(structure_of(TOWER), along(path)).min() > 2.8


@pytest.mark.parametrize("seed", range(4))
def test_paths_among_random_blocks_keep_every_rule(seed):
    rng = np.random.default_rng(seed)
    lows = rng.uniform((-30, -10, 0), (30, 40, 15), (14, 3))
    blocks = [block(low, low + rng.uniform(0.2, 18, 3)) for low in lows]
    points = rng.uniform((-35, -40, 2), (45, 55, 30), (150, 3))
    roadmap = roadmap_of(points, *blocks, safety={"ceiling": 30})
    ends = np.vstack([points[roadmap.reachable], roadmap.airspace.gate_points])
    a, b = ends, rng.permutation(ends)
    paths = roadmap.paths(a, b)
    assert np.array_equal([path[[0, -1]] for path in paths], np.stack([a, b], axis=1))
    assert sum(len(path) > 2 for path in paths) > 20
    assert all(roadmap.airspace.legs_clear(path[:-1], path[1:]).all() for path in paths)
    flown = np.vstack([along(path, 0.1) for path in paths])
    assert true_distance(structure_of(*blocks), flown).min() >= 2.5
    assert flown[:, 2].min() >= 2 and flown[:, 2].max() <= 30


@pytest.mark.parametrize("inner", [2.7, 3.4, 7])
def test_a_yard_is_entered_from_above_unless_the_ceiling_closes_it(inner):
    assert roadmap_of([(0, 0, 3)], courtyard(inner, 30)).reachable.all()
    assert not roadmap_of([(0, 0, 3)], courtyard(inner, 30), safety={"ceiling": 32}).reachable.any()


def test_paths_lead_round_a_no_fly_box():
    roadmap = roadmap_of([(30, -15, 9), (30, 15, 9)], TOWER, safety={"no_fly": [((9, -5, 0), (50, 5, 500))]})
    (path,) = roadmap.paths(roadmap.positions[:1], roadmap.positions[1:2])
    assert true_distance(structure_of(block((9, -5, 0), (50, 5, 500))), along(path)).min() >= 2.5


def test_a_pad_ringed_by_others_has_a_way_out_that_keeps_from_them():
    mission = box_mission(9)
    pads = [(5 * x, -30 + 5 * y, 0) for x in (0, -1, 1) for y in (0, -1, 1)]
    fleet = [drone.model_dump() | {"pad": pad} for drone, pad in zip(mission.fleet, pads, strict=True)]
    airspace = Airspace(revise(mission, {"fleet": fleet}), structure_of(TOWER))
    (path,) = Roadmap(airspace, np.array([NORTH])).paths(airspace.gate_points[:1], [(0, -12, 2)])
    assert np.linalg.norm(along(path)[:, None] - airspace.gate_points[1:], axis=2).min() >= 5 - 1e-5


def test_a_pad_cut_off_from_the_others_is_refused():
    mission = box_mission(3, safety={"ceiling": 12})
    fleet = [drone.model_dump() for drone in mission.fleet]
    fleet[2]["pad"] = (0, 0, 0)
    with pytest.raises(InputError, match=r"charlie.*no safe way"):
        Roadmap(Airspace(revise(mission, {"fleet": fleet}), structure_of(courtyard())), np.empty((0, 3)))


def test_a_far_building_adds_few_nodes_and_a_far_point_is_still_reached(tower):
    stray = roadmap_of([NORTH, SOUTH], TOWER, block((5000, 5000, 0), (5200, 5200, 100)))
    assert len(stray.positions) < 2 * len(tower.positions)
    assert roadmap_of([NORTH, (3000, 0, 50)], TOWER).reachable.all()


def test_keep_out_space_is_flown_round_with_the_same_numbering(tower):
    keep_out = np.array([[(12, 0, 0), (12, 0, 70)], [(-12, 0, 0), (-12, 0, 70)]], float)
    view = tower.without(keep_out, 5)
    (path,) = view.paths([NORTH], [SOUTH])
    assert view.positions is tower.positions
    assert np.hypot(np.abs(along(path)[:, 0]) - 12, along(path)[:, 1]).min() >= 5 - 1e-5
    assert tower.without([(NORTH, NORTH)], 5).reachable.tolist() == [False, True, False, False, False]
    assert tower.reachable[0]


def test_a_silent_drones_column_closes_only_its_own_gate(tower):
    view = tower.without([((-4, -26, 0), (-4, -26, 3))], 5)
    to_alpha, to_bravo = view.paths([NORTH, NORTH], tower.airspace.gate_points)
    assert to_alpha is None and to_bravo is not None


@pytest.mark.parametrize(
    "start",
    [(0, 10.2, 20), (10, 10, 1.5), (0, 20, 0.5), (0, 20, 120.4), (-4, -21.3, 3), (-4, -26, 6), (0, -26, 4)],
)
def test_a_drone_that_has_drifted_first_moves_clear(tower, start):
    (path,) = tower.paths([start], [SOUTH])
    assert tuple(path[0]) == start and tuple(path[-1]) == SOUTH
    assert tower.airspace.legs_retreat(path[:1], path[1:2])[0]
    assert tower.airspace.legs_clear(path[1:-1], path[2:]).all()
    gaps = true_distance(structure_of(TOWER), along(path))
    assert gaps.min() >= min(gaps[0], 2.5) - 1e-6


def test_a_drone_stopped_in_its_column_climbs_to_its_gate(tower):
    gate = tower.airspace.gate_points[0]
    onward, home = tower.paths([(-4.1, -26, 0.8)] * 2, [NORTH, gate])
    assert np.array_equal(onward[1], gate)
    assert np.array_equal(home[1:], [gate])


def test_a_stored_path_is_part_of_the_graph():
    airspace = Airspace(box_mission(), structure_of(courtyard()))
    point, no_nodes = np.array([(0.0, 0, 3)]), np.empty((0, 3))
    hub = np.array([(0.0, -40, 20)])
    flown = np.array([airspace.gate_points[0], hub[0], (0, 0, 20), point[0]])
    assert not Roadmap(airspace, point, hub).reachable[0]
    assert Roadmap(airspace, point, no_nodes, [flown]).reachable[0]
