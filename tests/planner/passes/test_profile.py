import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mavlink_io.missions.encoding import encode
from planner.domain.survey import Viewpoint
from planner.passes.speed_limit import pass_notes
from tests.support.passes import box_job, column, flown, moving_mission, photos_of, row
from tests.support.vehicles import each_autopilot

BLUR = 2 * 6 * math.tan(math.radians(37)) / 4000 / 0.001  # m/s


def passages(plan):
    return [waypoint.passage for waypoint in photos_of(plan)]


@each_autopilot
@pytest.mark.parametrize("views", [row(8), column(8)[::-1]], ids=["row", "column"])
def test_a_line_of_photos_has_a_stop_only_at_each_end(autopilot, views):
    plan, _ = flown(moving_mission(autopilot), views)
    assert passages(plan) == ["stop", *["straight"] * 6, "stop"]


@pytest.mark.parametrize(
    ("camera", "speed", "fastest", "limit"),
    [
        ({}, 4, BLUR, "blur"),
        ({"pixels": (8000, 6000)}, 4, BLUR / 2, "blur"),
        ({"shutter": 0.0001}, 3, 3, "`speed`"),
        ({"interval": 2}, 4, 2.7 / 2, "`interval`"),
    ],
)
def test_the_lowest_limit_sets_the_speed_and_is_named(camera, speed, fastest, limit):
    plan, _ = flown(moving_mission(camera=camera, each={"speed": speed}), row(8))
    before, photo = photos_of(plan)[3:5]
    assert 0.85 * fastest < 2.7 / (photo.arrive - before.depart) <= fastest + 1e-9
    (note,) = pass_notes(plan.mission, plan.survey.viewpoints, plan.sorties)
    assert limit in note
    assert note.startswith("6 of 8 photos")


def test_a_nearer_surface_slows_its_pass():
    views = row(8)
    views[4] = replace(views[4], distance=3.0)
    plan, _ = flown(moving_mission(), views)
    assert 0.9 * BLUR / 2 < photos_of(plan)[4].speed <= BLUR / 2


@each_autopilot
@pytest.mark.parametrize("camera", [{"shutter": 0.02}, {"interval": 20}])
def test_a_camera_too_slow_for_any_pass_stops_at_each_photo(autopilot, camera):
    plan, _ = flown(moving_mission(autopilot, camera=camera), row(5))
    assert set(passages(plan)) == {"stop"}
    assert min(b.arrive - a.arrive for a, b in pairwise(photos_of(plan))) >= camera.get("interval", 0)


@each_autopilot
def test_it_stops_where_the_camera_cannot_be_aimed_in_time(autopilot):
    views = [*row(3), *row(3, x=-3.9, yaw=10), *row(3, x=4.2, yaw=90)]
    plan, _ = flown(moving_mission(autopilot), views)
    assert (passages(plan)[3], passages(plan)[6]) == ("round", "stop")


@pytest.mark.parametrize(("gap", "passage"), [(2.6, "stop"), (6, "round")])
def test_a_corner_is_rounded_only_with_room_to_stop_beyond_it(gap, passage):
    towards = [Viewpoint((0, -4 - gap - 2.7 * n, 10), 0, 0) for n in (3, 2, 1, 0)]
    plan, _ = flown(moving_mission(), towards + row(3, x=2.7, y=-4 - gap, z=10))
    assert passages(plan)[3] == passage


@each_autopilot
@pytest.mark.parametrize("seed", range(6))
def test_any_order_cut_anywhere_passes_the_last_check_and_fits_its_uploads(autopilot, seed):
    rng, views = np.random.default_rng(seed), []
    for _ in range(14):
        side, aim = (
            rng.choice([-1, 1]),
            {"yaw": int(rng.choice([0, 0, 8, 90])), "pitch": int(rng.choice([0, 0, -40]))},
        )
        place = {"x": rng.uniform(-15, 5), "y": side * rng.uniform(6.6, 11), "z": rng.uniform(2, 20)}
        if views and rng.random() < 0.6:
            place = dict(
                zip("xyz", np.add(views[-1].position, (0, 0, rng.choice([0, 0.4, 1.8]))), strict=True)
            )
        line = (row, column)[rng.integers(2)](
            rng.integers(1, 7), step=rng.choice([0.2, 1, 2.7]), **place, **aim
        )
        views += line[:: rng.choice([-1, 1])]
    each = {"max_items": int(rng.integers(25, 70)), "endurance": 260, "batteries": 30}
    planning = {"robust": False, "wind": 6 * (seed % 2)}
    plan, _ = flown(
        moving_mission(autopilot, camera={"interval": (0.7, 2)[seed % 3 == 0]}, each=each, planning=planning),
        views,
    )
    assert len(plan.sorties) > 1
    assert set(passages(plan)) > {"stop"}
    for sortie in plan.sorties:
        waiting = [replace(w, wait=3 * (rng.random() < 0.3)) for w in sortie.waypoints]
        for each_way in (sortie, replace(sortie, waypoints=tuple(waiting))):
            items = encode(each_way, plan.mission).items
            assert len(items) <= each["max_items"]
            assert sum(item.command.name == "PHOTO" for item in items) == len(sortie.viewpoints)


def test_a_whole_job_takes_under_half_the_time():
    moving, stopping = box_job("moving").plan, box_job("stop").plan
    assert moving.duration < stopping.duration / 2
    assert moving.survey.coverage.share >= 0.98
    assert {w.passage for w in photos_of(stopping)} == {"stop"}
    assert not any("without stopping" in note or "no stop" in note for note in stopping.notes)
