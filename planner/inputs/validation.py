"""From plain values to a Mission, with pydantic's findings put in an operator's words."""

import difflib
import re
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from planner.domain.mission import ONE_FIGURE, TWO_FIGURES, Mission, Section
from planner.domain.source import RuleError, Source
from planner.errors import InputError
from planner.inputs.quantities import (
    ANGLE,
    AREA,
    LENGTH,
    MILLIMETRES,
    SHARE,
    SPEED,
    TIME,
    QuantityError,
    coordinate,
    quantity,
    split_quantity,
)
from planner.inputs.text import could_be_thousands, plain_digits

Location = Sequence[str | int]

_NOT_A_NUMBER = ("float_parsing", "int_parsing")
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}
_EXPECTED = {
    "float": "a plain number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "path": "a file name",
    "tuple": "a list: [a, b], or one item to a line after a dash",
    "model": "a section of `key: value` pairs, with a space after each colon",
}
_MEASURES = {
    key: measure
    for keys, measure in (
        ("altitude accuracy model origin position box height distance region", LENGTH),
        ("clearance separation min_altitude ceiling no_fly pad radius range", LENGTH),
        ("sensor focal_length resolution", MILLIMETRES),
        ("max_face_area", AREA),
        ("speed climb_rate descent_rate wind", SPEED),
        ("endurance swap_time link_timeout shutter interval", TIME),
        ("heading fov pitch_limits", ANGLE),
        ("overlap reserve scale", SHARE),
    )
    for key in keys.split()
}
_UNIT_WORDS = {"inch": "in", "inches": "in", "foot": "ft", "feet": "ft", "yard": "yd", "yards": "yd"} | {
    prefix + word: f"{letter}m"
    for prefix, letter in (("", ""), ("milli", "m"), ("centi", "c"), ("deci", "d"), ("kilo", "k"))
    for word in ("metre", "metres", "meter", "meters")
}


def validate(values: dict[str, Any], source: Source) -> Mission:
    """Respells, in place, what has only one reading: `PX4`, `2,5`, `40 ft`, an empty optional section."""
    try:
        return Mission.model_validate(values).written_at(source)
    except ValidationError as error:
        findings = error.errors()
    for finding in findings:
        finding["loc"] = tuple(step for step in finding["loc"] if step not in (ONE_FIGURE, TWO_FIGURES))
    respelt = [_respell(values, finding, source) for finding in findings]
    if any(respelt):
        return validate(values, source)
    # A misspelt key also shows as a missing one; the spelling is the useful message.
    raise _explain(min(findings, key=lambda finding: finding["type"] != "extra_forbidden"), source)


def _respell(values: Any, finding: ErrorDetails, source: Source) -> bool:
    written, location = finding["input"], finding["loc"]
    if finding["type"] == "model_type" and location == ("inspection", "camera") and isinstance(written, str):
        better: Any = {"preset": written}
    elif finding["type"] == "model_type" and location == ("terrain",) and isinstance(written, str):
        better = {"mesh": written}
    elif finding["type"] == "literal_error" and isinstance(written, str):
        word = plain_digits(written).lower().removeprefix("+")
        better = _UNIT_WORDS.get(word, word)
    elif (
        finding["type"] == "float_parsing"
        and (typed := _typed(values, location, written, source)) is not None
    ):
        better = typed
    elif finding["type"] in _NOT_A_NUMBER and not could_be_thousands(plain_digits(written)):
        better = re.sub(r"^([+-]?\d+),(\d+)$", r"\1.\2", plain_digits(written))
    elif written is None and location in (("safety",), ("planning",), ("obstacles",), ("safety", "no_fly")):
        better = {} if finding["type"] == "model_type" else []
    else:
        return False
    for step in location[:-1]:
        values = values[step]
    if better == written or isinstance(values, tuple):
        return False
    values[location[-1]] = better
    return True


def _typed(values: Any, location: Location, written: str, source: Source) -> float | None:
    """A value with its unit, in the key's own. None if the key takes no unit."""
    depth, key = max((depth, step) for depth, step in enumerate(location) if isinstance(step, str))
    if not re.search(r"\d", written):
        return None
    try:
        if key in ("latitude", "longitude"):
            return coordinate(written, key)
        if key not in _MEASURES:
            return None
        section = reduce(getitem, location[:depth], values)
        scaled = key == "box" and (section.get("units") or "m", str(section.get("scale", 1))) != ("m", "1")
        if scaled and split_quantity(written, LENGTH)[1]:
            raise QuantityError(
                f"{written!r} has a unit, and `units` or `scale` would be applied to it", "Keep one."
            )
        return quantity(written, _MEASURES[key])
    except QuantityError as error:
        raise source.error(".".join(map(str, location)), error.problem, error.cure) from None


def _explain(finding: ErrorDetails, source: Source) -> InputError:
    key = ".".join(map(str, finding["loc"]))
    rule = finding.get("ctx", {}).get("error")
    if isinstance(rule, RuleError):
        return source.error(f"{key}.{rule.key}".strip("."), rule.problem, rule.cure)
    if finding["type"] == "extra_forbidden":
        return source.error(key, f"`{finding['loc'][-1]}` is not a key here", _right_key(finding["loc"]))
    return source.error(key, *_problem_and_cure(finding))


def _problem_and_cure(finding: ErrorDetails) -> tuple[str, str]:
    kind, written, context = finding["type"], finding["input"], finding.get("ctx", {})
    shown = "an empty value" if written is None else f"{written!r:.60}"
    last = finding["loc"][-1]
    if kind == "missing" and isinstance(last, str):
        return f"`{last}` is missing", "Add it."
    if kind == "missing":
        return "this list is too short", "Give every value, with commas between them."
    if kind == "too_short":
        return "this list is empty", "Add at least one item."
    if kind == "too_long":
        problem = f"this list has {context['actual_length']} items, and may have {context['max_length']}"
        commas = "A comma always separates items here: write decimals with a point."
        return problem, "Split the job into several missions." if last == "fleet" else commas
    if kind == "literal_error":
        return f"{shown} is not a choice here", f"Write {context['expected']}."
    if kind in _NOT_A_NUMBER and could_be_thousands(written):
        readings = f"{written.replace(',', '')} or {written.replace(',', '.')}"
        return f"{shown} is ambiguous", f"Write {readings}."
    for bound, words in _BOUNDS.items():
        if bound in context:
            share = (
                " It is a share: 0.3 means 30 %, which may also be written 30%."
                if {"overlap", "reserve"} & {*finding["loc"]}
                else ""
            )
            return f"{shown} is out of range", f"It must be {words} {context[bound]:g}.{share}"
    return f"{shown} does not fit here", f"Write {_EXPECTED.get(kind.split('_')[0], finding['msg'])}."


def _right_key(location: Location) -> str:
    *parents, written = (str(step) for step in location if not isinstance(step, int))
    if ":" in written:
        return "Put a space after the colon."
    keys = list(_all_keys(Mission, ()))
    here = [key[-1] for key in keys if list(key[:-1]) == parents]
    for key in keys:
        if key[-1] == written:
            return f"It belongs {f'under `{key[-2]}`' if len(key) > 1 else 'at the top level'}."
    nearest = difflib.get_close_matches(written, here, n=1, cutoff=0)[0]
    return f"Did you mean `{nearest}`? The keys here are: {', '.join(here)}."


def _all_keys(section: type[Section], parents: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, field in section.model_fields.items():
        yield *parents, name
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Section):
                yield from _all_keys(inner, (*parents, name))
