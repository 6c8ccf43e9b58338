"""IFC, through ifcopenshell: whatever is built, without rooms and openings."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from planner.models.grids import find_grid, grid_anchor, grid_unit
from planner.models.ifc_labels import readable_copy
from planner.models.ifc_meshing import Meshes, mesh_elements
from planner.models.raw import Anchor, RawModel, damaged, join, missing_extra, model_bytes
from planner.types import Floats, Progress, quiet, vec3

try:
    import ifcopenshell
    from ifcopenshell.util import geolocation, placement, unit
except ImportError:
    ifcopenshell = None

_NOT_BUILT = (
    "IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement", "IfcFeatureElementSubtraction",
    "IfcVirtualElement", "IfcAnnotation", "IfcGrid",
)  # fmt: skip


def read_ifc(path: Path, progress: Progress = quiet) -> RawModel:
    if ifcopenshell is None:
        raise missing_extra(path, "IFC", "ifcopenshell", "ifc")
    data = model_bytes(path)
    if b"END-ISO-10303-21" not in data[-4096:]:
        raise damaged(path, "it is truncated or no IFC: it does not end with END-ISO-10303-21")
    with readable_copy(path, data) as (readable, notes):
        model = _read(path, readable, progress)
    return replace(model, notes=(*notes, *model.notes))


def _read(path: Path, readable: Path, progress: Progress) -> RawModel:
    try:
        file = ifcopenshell.open(readable)
        built = [
            product
            for product in file.by_type("IfcProduct")
            if product.Representation and not any(product.is_a(kind) for kind in _NOT_BUILT)
        ]
    except (ifcopenshell.Error, RuntimeError, OSError) as error:
        raise damaged(path, f"it cannot be read ({error})") from None
    meshes = mesh_elements(path, readable, sorted(product.id() for product in built), progress)
    vertices, faces = join(path, (meshes.shapes[number] for number in sorted(meshes.shapes)))
    metres = unit.calculate_unit_scale(file)
    vertices /= metres  # back to the file's own unit, so that `units` can correct a wrong one
    anchor = (_map_anchor(file, vertices) or _site_anchor(file, metres)) if len(faces) else None
    return RawModel(vertices, faces, metres, anchor=anchor, notes=_notes(path, built, meshes))


def _has_body(product: Any) -> bool:
    return any(shape.RepresentationIdentifier == "Body" for shape in product.Representation.Representations)


def _notes(path: Path, built: list[Any], meshes: Meshes) -> tuple[str, ...]:
    unread = [product for product in built if _has_body(product) and product.id() not in meshes.shapes]
    uncut = [product for product in built if product.id() in meshes.uncut]
    verdicts = ("gave no shape and are NOT avoided", unread), ("were meshed without their openings", uncut)
    return tuple(
        f"{path.name}: {len(products)} elements {verdict} ({_examples(products)})."
        for verdict, products in verdicts
        if products
    )


def _examples(products: list[Any]) -> str:
    return ", ".join(f"{product.is_a()} #{product.id()}" for product in products[:5])


def _map_anchor(file: Any, vertices: Floats) -> Anchor | None:
    conversion = geolocation.get_helmert_transformation_parameters(file)
    described = (geolocation.get_crs(file) or {}) if conversion else {}
    grid = find_grid(described.get("Name"))
    texts = file.by_type("IfcWellKnownText") if file.schema == "IFC4X3" and conversion else ()
    grid = grid or next((find_grid(text.WellKnownText) for text in texts), None)
    if grid is None:
        return None
    # Exporters often get the conversion's scale wrong, which does not matter at its own origin.
    point = np.zeros(3) if conversion.e or conversion.n else np.median(vertices, axis=0)
    here, ahead = (np.array(geolocation.auto_xyz2enh(file, *at)) for at in (point, point + np.eye(3)[1]))
    north, map_unit = ahead - here, described.get("MapUnit")
    if map_unit is not None and hasattr(map_unit, "Prefix"):
        here *= unit.get_prefix_multiplier(map_unit.Prefix) / grid_unit(grid)
    return grid_anchor(grid, point, here, north[:2])


def _site_anchor(file: Any, metres: float) -> Anchor | None:
    for site in file.by_type("IfcSite"):
        if any(site.RefLatitude or ()) or any(site.RefLongitude or ()):
            at = placement.get_local_placement(site.ObjectPlacement)[:3, 3]
            altitude = None if site.RefElevation is None else site.RefElevation * metres
            latitude, longitude = _degrees(site.RefLatitude), _degrees(site.RefLongitude)
            # Where true north is anticlockwise of the model's, the model's is clockwise of true north.
            return Anchor(vec3(at), latitude, longitude, altitude, geolocation.get_true_north(file))
    return None


def _degrees(parts: tuple[int, ...] | None) -> float:
    """From degrees, minutes, seconds and millionths. Some writers sign only the first."""
    size = sum(abs(part) / per for part, per in zip(parts or (), (1, 60, 3600, 3.6e9), strict=False))
    return math.copysign(size, min(parts or (0,)))
