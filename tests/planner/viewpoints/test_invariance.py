"""How a model is wound, ordered or saved must change neither the coverage nor the clearance."""

import numpy as np
import pytest
import trimesh

from planner.airspace.airspace import Airspace
from planner.inputs.mission_file import load_mission
from planner.models.placement import load_structure
from planner.viewpoints.selection import make_survey
from tests.support.missions import mesh_mission
from tests.support.shapes import along, block, sheet, structure_of, surveyed, true_distance
from tests.support.shared import SHARED, needs_shared


def random_works(seed):
    """Sheds that run into each other, a tank, and a canopy on a ground sheet."""
    rng = np.random.default_rng(seed)
    corners = rng.uniform((-12, -6, 0), (6, 8, 0), (4, 3))
    sheds = [block(corner, corner + rng.uniform(3, 11, 3)) for corner in corners]
    tank = trimesh.creation.cylinder(3, segment=[(14, 0, 0), (14, 0, 9)]).triangles
    canopy = sheet((-16, -9, 3), (-6, -9, 3), (-6, 0, 4), (-16, 0, 4))
    return np.concatenate(
        [*sheds, tank, canopy, sheet((-18, -10, 0), (18, -10, 0), (18, 20, 0), (-18, 20, 0))]
    )


def some(triangles, rng):
    return rng.random(len(triangles)) < 0.5


CHANGES = {
    "flipped": lambda t, rng: (np.where(some(t, rng)[:, None, None], t[:, ::-1], t), {}),
    "doubled": lambda t, rng: (np.concatenate([t, t[some(t, rng), ::-1]]), {}),
    "reordered": lambda t, rng: (np.roll(rng.permutation(t), 1, axis=1), {}),
    "millimetres": lambda t, rng: (t * 1000, {"units": "mm"}),
    "feet, y up": lambda t, rng: (t[:, :, [0, 2, 1]] * [1, 1, -1] / 0.3048, {"units": "ft", "up": "y"}),
}


def saved_coverage(path, triangles, truth, **model):
    trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles), process=False).export(path)
    mission = mesh_mission(path, **model)
    structure = load_structure(mission)
    survey, roadmap = make_survey(mission, structure, Airspace(mission, structure))
    points = roadmap.positions[: len(survey.viewpoints)]
    flown = np.vstack([along(way, 0.1) for way in roadmap.paths(points, np.roll(points, 7, axis=0))])
    assert true_distance(truth, flown).min() >= mission.safety.clearance - 1e-4
    return survey.coverage.share


@pytest.mark.parametrize("seed", range(2))
def test_coverage_and_clearance_survive_resaving(seed, tmp_path):
    triangles, rng = random_works(seed), np.random.default_rng(seed)
    truth = structure_of(triangles)
    plain = saved_coverage(tmp_path / "plain.stl", triangles, truth)
    assert plain > 0.85
    for name, change in CHANGES.items():
        changed, model = change(triangles, rng)
        share = saved_coverage(tmp_path / f"{name}.stl", changed, truth, **model)
        assert share == pytest.approx(plain, abs=0.02), name


@needs_shared
def test_the_papers_building_keeps_all_its_points_and_needs_few_photos():
    for name, fewest, most in (("ucla_paper", 1279, 1279), ("ucla", 600, 800)):
        mission = load_mission(SHARED / "sites" / f"{name}.yaml")
        survey, poses = surveyed(mission, load_structure(mission))
        assert fewest <= len(poses) <= most and not survey.left_out
    assert survey.coverage.share >= 0.98
