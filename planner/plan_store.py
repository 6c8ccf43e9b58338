"""`plan.json`: the whole plan, under a format version."""

import json
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from planner.domain.plan import Plan
from planner.errors import InputError

FORMAT = "covey-plan"
VERSION = 1
_PLAN = TypeAdapter(Plan)
_CURE = "Run `covey plan` again."


def save_plan(plan: Plan, path: Path) -> None:
    header = json.dumps({"format": FORMAT, "version": VERSION}).encode()
    path.write_bytes(header[:-1] + b', "plan": ' + _PLAN.dump_json(plan) + b"}\n")


def load_plan(path: Path | str) -> Plan:
    """Read a `plan.json` of this or any earlier release."""
    try:
        stored = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(path, "", f"cannot be read ({error.strerror})", "Run `covey plan` first.") from error
    except ValueError as error:
        raise InputError(path, "", f"is damaged ({error})", _CURE) from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(path, "format", "this is not a Covey plan", _CURE)
    if stored.get("version") != VERSION:
        problem = f"format {stored.get('version')} is not known to this Covey"
        raise InputError(path, "version", problem, "Upgrade Covey, or plan again.")
    try:
        return _PLAN.validate_python(stored.get("plan"))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(path, ".".join(map(str, first["loc"])), first["msg"], _CURE) from error
