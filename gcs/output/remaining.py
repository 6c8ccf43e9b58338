"""The photos that a flight did not take, as a mission for later."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from gcs.output.tables import write_csv
from planner.domain.plan import Plan

_HEADING = "# The photos still to take. Set `batteries` to what you have, then fly this like any mission.\n"


def write_remaining(folder: Path, plan: Plan, remaining: Sequence[int]) -> Path | None:
    """Returns the mission file; with nothing remaining there is none, and an outdated one is removed."""
    mission = plan.mission
    points = folder / "remaining.csv"
    if mission.inspection.points == points.resolve():  # that file is this flight's own input
        points = folder / "still-remaining.csv"
    path = points.with_suffix(".yaml")
    if not remaining:
        for outdated in (path, points):
            outdated.unlink(missing_ok=True)
        return None
    viewpoints = (plan.survey.viewpoints[index] for index in remaining)
    write_csv(points, "x,y,z,yaw,pitch", ((*view.position, view.yaw, view.pitch) for view in viewpoints))
    values = mission.model_dump(mode="json", exclude_none=True)
    kept = {key: values["inspection"][key] for key in ("camera", "pitch_limits")}
    values["inspection"] = {"points": points.name, **kept}
    text = yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)
    path.write_text(_HEADING + text, encoding="utf-8")
    return path
