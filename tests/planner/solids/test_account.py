from itertools import pairwise

import numpy as np
import pytest

from planner import InputError, plan_mission
from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.models.placement import load_structure, turned
from tests.support.missions import box_mission, mesh_mission
from tests.support.shapes import block, sheet, structure_of, surveyed
from tests.support.true_sites import TrueSite, house, strip, write_obj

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


FLAT = sheet((-60, -60, 0), (60, -60, 0), (60, 60, 0), (-60, 60, 0))
GABLE = [(-8, 0), (-8, 12), (0, 15), (8, 12), (8, 0)]
VALLEY = strip([(-60, 30), (-25, 30), (-8, 0), (8, 0), (25, 30), (60, 30)], -30, 30)


def test_ground_runs_on_past_the_edge_of_the_land():
    assert reachable([(45, 30, 22), (45, 30, 10)], HILL) == [True, False]


def test_a_sheet_that_nothing_holds_up_is_in_doubt_until_the_ground_under_it_is_known():
    roof, shed = (
        sheet((-10, -5, 12), (10, -5, 12), (10, 15, 12), (-10, 15, 12)),
        block((30, 0, 0), (60, 40, 5)),
    )
    assert reachable([(0, 5, 6)], roof, shed) == [False]
    assert "no known ground" in Airspace(box_mission(1), structure_of(roof, shed)).solids.notes[0]
    assert reachable([(0, 5, 6)], roof, shed, FLAT) == [True]


@pytest.mark.parametrize(
    "deck",
    [
        block((-4, -27, 29), (4, 27, 31)),
        sheet((-4, -27, 30.1), (4, -27, 30.1), (4, 27, 30.1), (-4, 27, 30.1)),
    ],
)
def test_under_a_bridge_is_air_and_under_its_valley_is_not(deck):
    assert reachable([(0, 0, 15), (0, 30, 15)], VALLEY, deck, pad=(0, -45, 30)) == [True, False]


def test_a_hill_on_a_base_plate_is_solid():
    assert reachable([(0, 30, 22), (0, 30, 6)], HILL, FLAT) == [True, False]


def test_the_rock_behind_an_overhang_is_solid():
    cliff = strip([(-30, 0), (15, 0), (-5, 24), (4, 24), (12, 24), (40, 24)], -20, 20)
    assert reachable([(0, 10, 18), (0, 25, 10), (0, -12, 12)], cliff) == [False, False, True]


@pytest.mark.parametrize("ground", [[], [FLAT]])
def test_a_hall_with_a_wall_missing_is_not_entered(ground):
    hall = house(-15, 15, GABLE, floor=True)
    hall = hall[~(hall[:, :, 0] == 15).all(axis=1)]
    assert reachable([(0, 0, 6), (12, 0, 6), (20, 0, 6)], hall, *ground) == [False, False, True]


def test_a_floorless_hall_with_thick_walls_is_not_entered_under_them():
    walls = [block((x, -12, 9), (x + 0.4, 12, 22)) for x in (-12, 11.6)]
    walls += [block((-12, -12, 0), (12, -11.6, 22)), block((-12, 11.6, 9), (12, 12, 22))]
    assert reachable([(0, 0, 14), (0, 0, 4)], *walls, block((-12, -12, 22), (12, 12, 22.4))) == [False, False]


def test_a_passage_through_a_building_is_air():
    gate = [block((-12, -6, 0), (-5, 6, 9)), block((5, -6, 0), (12, 6, 9)), block((-12, -6, 9), (12, 6, 14))]
    assert reachable([(0, 0, 4)], *gate) == [True]


def test_a_house_high_up_stands_on_ground_that_is_not_modelled():
    houses = block((-5, -5, 0), (5, 5, 8)), block((-5, 35, 15), (5, 45, 23))
    assert reachable([(0, 40, 8), (10, 40, 8), (10, 40, 20)], *houses) == [False, False, True]


def test_eaves_do_not_hide_the_walls_of_a_floorless_house():
    walls = block((-6, -6, 0), (6, 6, 8))
    walls = walls[np.ptp(walls[:, :, 2], axis=1) > 0]
    roof = sheet((-7, -7, 8), (7, -7, 8), (7, 7, 8), (-7, 7, 8))
    coverage = surveyed(box_mission(), structure_of(walls, roof))[0].coverage
    assert coverage.outside_area > 4 * 12 * 8 + 14 * 14
    assert coverage.share > 0.9


@pytest.mark.parametrize("heading", [0, 37, 200])
def test_all_behind_a_one_sided_wall_is_solid(heading, tmp_path):
    wall = write_obj(tmp_path / "wall.obj", sheet((-20, 0, 0), (20, 0, 0), (20, 0, 20), (-20, 0, 20)))

    def reached(one_sided):
        pad, *points = turned(
            np.array([(0, -20, 0), (0, -5, 9), (0, 5, 9), (0, 60, 9), (0, 9, 25.0)]), heading
        )
        structure = {"box": None, "mesh": wall, "heading": heading, "one_sided": one_sided}
        mission = box_mission(1, each={"pad": pad.tolist()}, structure=structure)
        return Roadmap(Airspace(mission, load_structure(mission)), np.array(points)).reachable.tolist()

    assert reached(False) == [True] * 4
    assert reached(True) == [True, False, False, True]


def test_pads_on_both_sides_of_a_one_sided_wall_are_refused(tmp_path):
    wall = write_obj(tmp_path / "wall.obj", sheet((0, -9, 0), (0, 9, 0), (0, 9, 20), (0, -9, 20)))
    mission = mesh_mission(wall, one_sided=True)
    with pytest.raises(InputError, match=r"structure\.one_sided.*not all on one side"):
        Airspace(mission, load_structure(mission))


@pytest.mark.parametrize("seed", range(8))
def test_no_leg_is_inside_or_too_near_a_random_sites_true_shape(seed, tmp_path):
    site = TrueSite(seed, tmp_path)
    plan = plan_mission(site.mission, iterations=30)
    assert site.least_room(plan)[0] > -1e-3
    assert plan.survey.coverage.share > 0.8


def test_a_floorless_house_with_a_lantern_is_not_land():
    walls = block((-6, -6, 0), (6, 6, 8))
    rings = [[(r * x, r * y, 8) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))] for r in (4.5, 6)]
    roof = [sheet(a, b, d, c) for (a, b), (c, d) in zip(*map(pairwise, rings), strict=True)]
    lantern = block((-4.5, -4.5, 8), (4.5, 4.5, 10))
    parts = [part[part[:, :, 2].max(axis=1) > low] for part, low in ((walls, 0), (lantern, 8))]
    parts[0] = parts[0][parts[0][:, :, 2].min(axis=1) == 0]
    assert reachable([(0, 10, 3), (10, 0, 3), (0, 0, 4)], *parts, *roof) == [True, True, False]


def tube(profile):
    """Turned about z from (radius, z) pairs, with no lid and no floor."""
    turns = np.linspace(0, 2 * np.pi, 37)
    return np.concatenate(
        [
            sheet(
                *(
                    (r * np.cos(a), r * np.sin(a), z)
                    for a, (r, z) in [(p, low), (q, low), (q, high), (p, high)]
                )
            )
            for low, high in pairwise(profile)
            for p, q in pairwise(turns)
        ]
    )


def test_a_cooling_towers_waist_is_air_though_it_is_a_bare_shell():
    tower = tube([(30, 0), (15, 40), (24, 70)])
    assert reachable([(20, 0, 40)], tower, pad=(0, -45, 0)) == [True]


@pytest.mark.parametrize("pad", [(0, 0, 0), (0, -60, 40)], ids=["from its floor", "from its rim"])
def test_a_steep_pit_is_no_tower(pad):
    assert reachable([(0, 0, 20), (35, 0, 8)], tube([(20, 0), (45, 40)]), pad=pad) == [True, False]


def test_a_steep_hill_with_a_hole_in_its_top_is_no_tower():
    assert reachable([(0, 0, 45), (18, 0, 6)], tube([(35, 0), (10, 40)]), pad=(0, -50, 0)) == [True, False]
