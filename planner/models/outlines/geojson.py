"""GeoJSON: its polygons, and lines that end where they began."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planner.models.grids import WGS84, fits, stated_grid
from planner.models.outlines.outline import Outline, Outlines, is_ring
from planner.models.raw import damaged
from planner.types import Floats

GEOJSON_TYPES = (
    "FeatureCollection", "Feature", "GeometryCollection", "Polygon", "MultiPolygon", "LineString",
    "MultiLineString", "Point", "MultiPoint",
)  # fmt: skip


def geojson_outlines(path: Path, objects: list[dict[str, Any]]) -> Outlines:
    features = [f for item in objects for f in item.get("features", [item])]
    shapes, others = [], 0
    for number, feature in enumerate(features, 1):
        place = f"feature {number}"
        if not isinstance(feature, dict):
            raise damaged(path, f"{feature!r:.40} is not a feature", place)
        properties = feature.get("properties") or {}
        if isinstance(properties.get("tags"), dict):  # as OpenStreetMap's are exported
            properties = properties["tags"] | properties
        try:
            found = list(polygons_of(feature.get("geometry", feature)))
        except (ValueError, TypeError, LookupError):
            raise damaged(path, "its coordinates are not lists of numbers as its type says", place) from None
        shapes += [Outline(rings, properties, place) for rings in found]
        others += not found
    crs = (objects[0].get("crs") or {}).get("properties") or {}
    if crs:
        return Outlines(shapes, stated_grid(path, crs.get("name") or f"EPSG:{crs.get('code')}"), others)
    # The standard says degrees, but programs write a grid's coordinates all the same.
    in_degrees = not shapes or np.abs(shapes[0].rings[0]).max() <= 360 or fits(WGS84, shapes[0].rings[0][0])
    return Outlines(shapes, WGS84 if in_degrees else None, others)


def polygons_of(geometry: dict[str, Any] | None) -> Iterator[list[Floats]]:
    if not geometry:
        return
    kind = geometry["type"]
    if kind not in GEOJSON_TYPES:
        raise ValueError
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from polygons_of(part)
        return
    for part in geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]:
        if kind.endswith("Polygon") and part and part[0]:
            yield [_line(ring) for ring in part if ring]
        elif kind.endswith("LineString") and is_ring(line := _line(part)):
            yield [line]


def _line(positions: list[list[float]]) -> Floats:
    """A third number may be the ground's height or the roof's, so it is not used."""
    return np.array([position[:2] for position in positions], np.float64).reshape(len(positions), 2)
