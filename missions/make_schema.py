"""Writes the mission file's JSON Schema beside this file: `python -m missions.make_schema`."""

import json
from pathlib import Path
from typing import Any

from planner.domain.mission import Mission

SCHEMA_PATH = Path(__file__).with_name("mission.schema.json")


def _with_typed_values(node: Any) -> Any:
    """A number may be text with a unit, such as `40 ft` or `N 47 23.862`. Covey itself checks the unit."""
    if isinstance(node, list):
        return [_with_typed_values(item) for item in node]
    if not isinstance(node, dict):
        return node
    typed = {"type": ["number", "string"], "pattern": r"\d"} if node.get("type") == "number" else {}
    return {key: _with_typed_values(value) for key, value in node.items()} | typed


def schema_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _with_typed_values(
        Mission.model_json_schema()
    )
    return json.dumps(schema, indent=2) + "\n"


if __name__ == "__main__":
    SCHEMA_PATH.write_text(schema_text(), encoding="utf-8", newline="\n")
