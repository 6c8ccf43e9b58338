import numpy as np
import pytest
import trimesh

from planner.airspace.airspace import Airspace
from planner.errors import InputError
from planner.inputs.mission_file import load_mission
from planner.job import PlanOptions, plan_job
from planner.models.placement import load_structure
from planner.routing.problem import Budget
from planner.starter.mission_text import write_starter_mission
from planner.types import quiet


def box(low, high):
    return trimesh.creation.box(bounds=np.array([low, high], float))


@pytest.fixture
def start(tmp_path):
    def start(*parts, name="my #1 hall.obj", **options):
        trimesh.util.concatenate(parts).export(tmp_path / name)
        write_starter_mission(tmp_path / name, tmp_path / "jobs" / "job.yaml", **options)
        return load_mission(tmp_path / "jobs" / "job.yaml")

    return start


def test_it_plans_as_it_stands(start):
    mission = start(box((90_000, 435_000, 3), (90_008, 435_006, 8)))
    plan = plan_job(mission, PlanOptions(budget=Budget(iterations=200)), quiet).plan
    assert plan.survey.coverage.share > 0.9
    assert "PLACEHOLDER" in mission.source.file.read_text()
    assert mission.inspection.capture == "moving"


def test_a_lone_face_among_things_that_face_other_ways_is_not_called_one_sided(start):
    def wall(start, end, height):
        corners = [(*start, 0), (*end, 0), (*end, height), (*start, height)]
        return trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)])

    others = [wall((x, y), (x, y + 3), 4) for x in (-30, 30) for y in range(-30, 31, 15)]
    mission = start(wall((-5, 0), (5, 0), 8), *others, up="z")
    assert "one_sided: false  # CHECK: it has a face with no back" in mission.source.file.read_text()
    assert Airspace(mission, load_structure(mission)).is_free(np.array([(0, -6, 4.0)])).all()


def test_pads_stand_on_sloping_ground_clear_of_neighbours(start):
    corners = [(-200, -200, -20), (200, -200, -20), (200, 200, 20), (-200, 200, 20)]
    ground = trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)])
    parts = (
        box((-20, -10, -2), (20, 10, 15)),
        box((-5, -30, -4), (5, -18, 4)),
        box((150, 150, 14), (155, 155, 20)),
    )
    mission = start(ground, *parts, drones=3)
    origin = np.array(mission.structure.origin)
    pads = np.array([drone.pad for drone in mission.fleet]) + origin
    assert pads[:, 2] == pytest.approx(pads[:, 1] / 10, abs=0.01)
    assert origin[2] == pytest.approx(origin[1] / 10, abs=3)
    assert np.abs(mission.inspection.region).max() < 40
    assert len(Airspace(mission, load_structure(mission)).gates) == 3


def test_a_wrong_size_names_the_option(start):
    hall = box((0, 0, 0), (30_000, 12_000, 9_000))
    with pytest.raises(InputError, match="--units mm"):
        start(hall)
    assert np.ptp(load_structure(start(hall, units="mm", up="y")).vertices, axis=0) == pytest.approx(
        [30, 9, 12]
    )


def test_it_never_replaces_a_file(start):
    mission = start(box((0, 0, 0), (9, 9, 9)))
    with pytest.raises(InputError, match="already exists"):
        start(box((0, 0, 0), (9, 9, 9)), drones=3)
    assert load_mission(mission.source.file) == mission
