"""JSON, whole or one object to a line. What it holds says whether it is a city model or outlines."""

import json
import re
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs.text import decode
from planner.limits import MAX_MARKUP_BYTES, MAX_MODEL_BYTES
from planner.models.cityjson import city_model
from planner.models.outlines.geojson import GEOJSON_TYPES, geojson_outlines
from planner.models.outlines.outline import Outlines, check_outline_count
from planner.models.raw import RawModel, damaged, model_bytes

_BETWEEN = re.compile(r"[\s\x1e\0]*")


def read_json_file(path: Path) -> RawModel | Outlines:
    limit = MAX_MARKUP_BYTES if "geo" in path.suffix.lower() else MAX_MODEL_BYTES
    text = decode(model_bytes(path, limit)).content
    check_outline_count(path, text.count('"Polygon"') + text.count('"MultiPolygon"'))
    objects = _objects(path, text)
    kinds = [item.get("type") if isinstance(item, dict) else None for item in objects]
    if kinds[0] == "CityJSON" and all(kind == "CityJSONFeature" for kind in kinds[1:]):
        return city_model(path, objects[0], objects[1:])
    if all(kind in GEOJSON_TYPES for kind in kinds):
        return geojson_outlines(path, objects)
    if "CityJSONFeature" in kinds:
        problem = "its first line, and no other, must be the CityJSON object that gives its scale and place"
        raise damaged(path, problem)
    odd = next(kind for kind in kinds if kind not in GEOJSON_TYPES)
    why = f"its `type` is {odd!r:.40}" if odd else "it is no object with a `type`"
    raise InputError(path, "", f"this JSON file is not CityJSON or GeoJSON: {why}", "Name a model file.")


def _objects(path: Path, text: str) -> list[Any]:
    decoder, objects, position = json.JSONDecoder(strict=False), list[Any](), 0
    try:
        while (gap := _BETWEEN.match(text, position)) and (gap.end() < len(text) or not objects):
            item, position = decoder.raw_decode(text, gap.end())
            objects.append(item)
    except json.JSONDecodeError as error:
        raise damaged(path, f"it is truncated or not JSON ({error.msg})", f"line {error.lineno}") from None
    return objects
