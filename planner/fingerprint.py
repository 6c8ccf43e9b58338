"""Tells whether two plans were made from the same inputs."""

import hashlib
import json
from pathlib import Path

from planner.domain.mission import Mission
from planner.errors import InputError
from planner.inputs.text import open_checked
from planner.models.companions import companions
from planner.models.suffixes import size_limit

_NOT_PLANNED_WITH = {"link", "system_id"}


def fingerprint(mission: Mission) -> str:
    """Of the settings and of the files' contents, so that moving the folder changes nothing."""
    settings = mission.model_dump(exclude={"fleet": {"__all__": _NOT_PLANNED_WITH}}, exclude_defaults=True)
    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=_contents).encode()).hexdigest()


def _contents(path: Path) -> str:
    return "".join(_digest(each) for each in (path, *companions(path)))


def _digest(path: Path) -> str:
    try:
        with open_checked(path, size_limit(path), "model or points file") as file:  # before the long read
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(path, "", f"cannot be read ({error.strerror})", "Check its name.") from error
