"""Saves a mission that was changed on the screens or at preflight. The operator's own file stays."""

from itertools import count
from pathlib import Path

import yaml

from planner.domain.mission import Mission


def save_copy(mission: Mission, folder: Path, stem: str) -> Path:
    """Write the mission under the first free name of STEM-2.yaml, STEM-3.yaml, ..."""
    path = next(path for n in count(2) if not (path := folder / f"{stem}-{n}.yaml").exists())
    values = mission.model_dump(mode="json", exclude_defaults=True)
    with path.open("x", encoding="utf-8") as file:
        yaml.safe_dump(values, file, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return path
