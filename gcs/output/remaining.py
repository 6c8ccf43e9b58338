"""Some of a plan's viewpoints as a mission of their own: to finish a job, to take again, or to come back."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from gcs.output.tables import write_csv
from gcs.record.whole_file import write_whole
from planner.domain.plan import Plan

_ADVICE = "Set `batteries` to what you have, then fly this like any mission."


def write_remaining(folder: Path, plan: Plan, remaining: Sequence[int]) -> Path | None:
    """Returns the mission file; with nothing remaining there is none, and an outdated one is removed."""
    return _write_mission(folder, "remaining", "The photos still to take.", plan, remaining)


def write_retakes(folder: Path, plan: Plan, retakes: Sequence[int]) -> Path | None:
    """With a stop for each, since motion may be what spoilt them."""
    return _write_mission(folder, "retakes", "The photos that have no good image.", plan, retakes, stop=True)


def write_revisit(folder: Path, plan: Plan) -> None:
    everything = range(len(plan.survey.viewpoints))
    _write_mission(folder, "revisit", "The same poses, for another visit.", plan, everything)


def _write_mission(
    folder: Path, stem: str, heading: str, plan: Plan, wanted: Sequence[int], stop: bool = False
) -> Path | None:
    mission = plan.mission
    points = folder / f"{stem}.csv"
    if mission.inspection.points == points.resolve():  # that file is this flight's own input
        points = folder / f"still-{stem}.csv"
    path = points.with_suffix(".yaml")
    if not wanted:
        for outdated in (path, points):
            outdated.unlink(missing_ok=True)
        return None
    viewpoints = (plan.survey.viewpoints[index] for index in wanted)
    write_csv(points, "x,y,z,yaw,pitch", ((*view.position, view.yaw, view.pitch) for view in viewpoints))
    values = mission.model_dump(mode="json", exclude_none=True)
    keys = ("distance", "resolution", "camera", "pitch_limits", *(() if stop else ("capture",)))
    kept = {key: value for key, value in values["inspection"].items() if key in keys}
    values["inspection"] = {"points": points.name, **kept}
    text = yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_whole(path, f"# {heading} {_ADVICE}\n{text}")
    return path
