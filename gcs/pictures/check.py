"""What the good pictures cover from where they were really taken, and what to take again."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from gcs.pictures.pose_files import pose_of
from gcs.pictures.quality import BLURRED, SOFT
from gcs.pictures.visit import Visit
from gcs.record.album import Check, Picture
from planner.types import Floats, vec3
from planner.viewpoints.camera_rule import CHECK_SAMPLES
from planner.viewpoints.faces import inspected_triangles, region_box, trimmed
from planner.viewpoints.lens import FARTHEST, Frame, shown, shown_by_any
from planner.viewpoints.samples import Samples, outside_sides, sample_surface
from planner.viewpoints.scene import GRAZING, Scene

_WORTH_A_RETAKE = 0.1  # share of a planned photo's surface that is in no good picture
_MOST_HOLES = 4000


def with_more_faults(pictures: Sequence[Picture]) -> list[Picture]:
    """Those that no image shows by itself: being far softer than its camera's usual, or off the plan."""
    by_drone = defaultdict(list)
    for picture in pictures:
        if picture.sharpness is not None:
            by_drone[picture.drone].append(picture.sharpness)
    least = {drone: min(SOFT, median(values) / 2) for drone, values in by_drone.items()}

    def fault(picture: Picture) -> str:
        if picture.sharpness is not None and picture.sharpness < least[picture.drone]:
            return BLURRED
        return "off the plan" if picture.viewpoint is None else ""

    return [replace(picture, fault=picture.fault or fault(picture)) for picture in pictures]


def check_pictures(visit: Visit, pictures: Sequence[Picture]) -> Check:
    planned = np.array([(*view.position, view.yaw, view.pitch) for view in visit.plan.survey.viewpoints])
    good = [picture for picture in pictures if not picture.fault]
    missing = set(range(len(planned))) - {picture.viewpoint for picture in pictures}
    retakes = set(range(len(planned))) - {picture.viewpoint for picture in good}
    if (surface := _outside_surface(visit)) is None:
        return Check(tuple(sorted(missing)), tuple(sorted(retakes)))
    samples, scene = surface
    frame = Frame(visit.tangents, FARTHEST * _stand_off(visit, planned), GRAZING)
    seen = np.zeros(len(samples), np.bool_)
    for size in {picture.pixels for picture in good}:
        poses = np.array([pose_of(picture) for picture in good if picture.pixels == size])
        seen |= shown_by_any(poses, samples, _cropped(frame, size), scene.sight)
    wanted = shown_by_any(planned, samples, frame, scene.sight)
    holes = samples[wanted & ~seen]

    # A sharp picture from the wrong pose can leave a hole too.
    left = holes[~shown_by_any(planned[sorted(retakes)], holes, frame, scene.sight)]
    table, open_ = shown(planned, left, frame, scene.sight), np.ones(len(left))
    while len(left) and (gains := table @ open_).max() > 0:
        best = int(gains.argmax())
        whole = shown(planned[[best]], samples, frame, scene.sight).nnz
        if gains[best] < max(3, _WORTH_A_RETAKE * whole):
            break
        retakes.add(best)
        open_[table[[best]].indices] = 0
    drawn = holes.points[:: 1 + len(holes) // _MOST_HOLES].round(2)
    shares = float(seen.mean()), float(wanted.mean())
    return Check(tuple(sorted(missing)), tuple(sorted(retakes)), *shares, tuple(map(vec3, drawn)))


def _outside_surface(visit: Visit) -> tuple[Samples, Scene] | None:
    mission, box = visit.plan.mission, region_box(visit.plan.mission)
    triangles = trimmed(inspected_triangles(mission, visit.structure), box)
    if visit.airspace is None or len(triangles) == 0:
        return None
    samples = sample_surface(triangles, box, CHECK_SAMPLES, np.random.default_rng(0))
    scene = Scene(visit.structure, visit.airspace, samples.points)
    return (outside, scene) if len(outside := outside_sides(samples, scene)) else None


def _stand_off(visit: Visit, planned: Floats) -> float:
    """A points file need not state one."""
    assert visit.airspace is not None
    return visit.plan.mission.inspection.stand_off or float(
        np.median(visit.airspace.distance(planned[:, :3]))
    )


def _cropped(frame: Frame, pixels: tuple[int, int] | None) -> Frame:
    """A camera set to 16:9 shows less than its sensor would."""
    if pixels is None:
        return frame
    shorter = max(frame.tangents) * min(pixels) / max(pixels)
    across, down = frame.tangents
    return replace(
        frame, tangents=(across, min(down, shorter)) if across >= down else (min(across, shorter), down)
    )
