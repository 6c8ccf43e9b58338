"""Reading a mission file."""

import difflib
import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from planner.domain.mission import Mission, Model, Terrain
from planner.domain.source import Source
from planner.errors import InputError
from planner.inputs.text import read_text
from planner.inputs.validation import validate
from planner.inputs.yaml_document import parse_yaml
from planner.limits import MAX_MISSION_BYTES

_SAVE_AS_UTF8 = "Save the mission file as UTF-8."


def load_mission(path: Path | str) -> Mission:
    """Read and check a mission file. The files that it names exist, and their paths are absolute."""
    path = Path(path)
    text = read_text(path, MAX_MISSION_BYTES, "mission file")
    values, source = parse_yaml(text.content, path)
    if not isinstance(values, dict):
        cure = "It needs site, structure, inspection and fleet; `covey init MODEL` writes one."
        raise InputError(path, "", "this is not a mission file", cure)
    if text.legacy:
        _refuse_guessed_names(values.get("fleet"), source)
    return _with_files_found(validate(values, source), path.absolute().parent, text.legacy)


def revise(mission: Mission, changes: Mapping[str, Any]) -> Mission:
    """A checked copy. Sections merge key by key, as in `{"inspection": {"overlap": 0.5}}`; lists replace."""
    values = _merged(mission.model_dump(mode="json"), to_jsonable_python(dict(changes)))
    lines = {key: line for key, line in mission.source.lines.items() if key.split(".")[0] not in changes}
    return validate(values, Source(mission.source.file, lines))


def _merged(values: Any, changes: Any) -> Any:
    if isinstance(values, dict) and isinstance(changes, dict):
        return values | {key: _merged(values.get(key), change) for key, change in changes.items()}
    return changes


def _refuse_guessed_names(fleet: Any, source: Source) -> None:
    for index, drone in enumerate(fleet if isinstance(fleet, list) else ()):
        if isinstance(drone, dict) and not str(drone.get("name")).isascii():
            problem = f"the file is in a legacy code page, so the name {drone['name']!r} is ambiguous"
            raise source.error(f"fleet.{index}.name", problem, _SAVE_AS_UTF8)


def _with_files_found(mission: Mission, folder: Path, legacy: bool) -> Mission:
    def find(written: Path | None, key: str) -> Path | None:
        if written is None:
            return None
        name = str(written)
        # The mission may have been written on another operating system.
        spellings = (unicodedata.normalize(form, name.replace("\\", "/")) for form in ("NFC", "NFD"))
        for spelling in (name, *spellings):
            candidate = folder / os.path.expanduser(spelling)  # noqa: PTH111 (Path's raises on ~name)
            if os.path.isfile(candidate):  # noqa: PTH113 (Path's raises on a name that is too long)
                return candidate.resolve()
        cure = _SAVE_AS_UTF8 if legacy and not name.isascii() else _nearest_file(folder / written)
        raise mission.error(key, f"there is no file {str(folder / written)!r}", cure)

    def found(model: Model | Terrain, key: str) -> Model | Terrain:
        return model.model_copy(update={"mesh": find(model.mesh, f"{key}.mesh")})

    points = find(mission.inspection.points, "inspection.points")
    return mission.model_copy(
        update={
            "structure": found(mission.structure, "structure"),
            "obstacles": tuple(found(model, f"obstacles.{i}") for i, model in enumerate(mission.obstacles)),
            "terrain": mission.terrain and found(mission.terrain, "terrain"),
            "inspection": mission.inspection.model_copy(update={"points": points}),
        }
    )


def _nearest_file(missing: Path) -> str:
    try:
        names = {path.name.lower(): path.name for path in missing.parent.iterdir()}
    except (OSError, ValueError):
        names = {}
    near = difflib.get_close_matches(missing.name.lower(), names, n=1, cutoff=0.8)
    return f"Did you mean {names[near[0]]!r}?" if near else "Paths are relative to the mission file."
