"""Writes the mission file's JSON Schema beside this file: `python -m missions.make_schema`."""

import json
from pathlib import Path

from planner.domain.mission import Mission

SCHEMA_PATH = Path(__file__).with_name("mission.schema.json")


def schema_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Mission.model_json_schema()
    return json.dumps(schema, indent=2) + "\n"


if __name__ == "__main__":
    SCHEMA_PATH.write_text(schema_text(), encoding="utf-8", newline="\n")
