"""Viewpoints from the camera's footprint and the wanted overlap."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import Coverage
from planner.types import Floats, Progress
from planner.viewpoints.coverage import measure_coverage
from planner.viewpoints.faces import areas, inspected_triangles, region_box, trimmed
from planner.viewpoints.fill import fill_curved, fill_gaps
from planner.viewpoints.lens import Lens
from planner.viewpoints.proposal import Proposal, nothing_to_inspect, refuse_too_many
from planner.viewpoints.rows import row_views
from planner.viewpoints.samples import outside_sides, sample_surface
from planner.viewpoints.scene import Scene

SAMPLES_PER_PHOTO = 80
LEAST_PER_PHOTO = 12
SAMPLE_RANGE = (20_000, 200_000)
MOST_SAMPLES = 1_500_000
CHECK_SAMPLES = 40_000


def camera_views(mission: Mission, structure: Structure, airspace: Airspace, progress: Progress) -> Proposal:
    lens, box, rng = Lens.of(mission), region_box(mission), np.random.default_rng(0)
    triangles = trimmed(inspected_triangles(mission, structure), box)
    if len(triangles) == 0:
        raise nothing_to_inspect(mission, structure)
    check = sample_surface(triangles, box, CHECK_SAMPLES, rng)
    if len(check) == 0:
        raise nothing_to_inspect(mission, structure)

    progress("Finding the outside surface")
    photos = float(areas(triangles).sum()) / lens.new_area
    scene = Scene(structure, airspace, check.points)
    check = outside_sides(check, scene)
    refuse_too_many(
        mission, len(check) * check.area / lens.new_area, "overlap", "Lower `overlap`, raise `distance`"
    )
    count = max(
        np.clip(SAMPLES_PER_PHOTO * photos, *SAMPLE_RANGE), min(LEAST_PER_PHOTO * photos, MOST_SAMPLES)
    )
    samples = outside_sides(sample_surface(triangles, box, int(count), rng), scene)

    progress("Laying rows of photos")
    poses, left_out, in_rows = row_views(samples, lens, scene)
    progress("Adding photos for what the rows miss")
    poses = np.vstack([poses, fill_curved(poses, samples[~in_rows], lens, scene, rng)])
    poses = np.vstack([poses, fill_gaps(poses, samples, lens, scene, rng)])

    def coverage(flown: Floats) -> Coverage:
        progress("Measuring coverage")
        return measure_coverage(flown, check, lens, scene)

    return Proposal(poses, left_out, scene.roadmap.open_nodes, coverage)
