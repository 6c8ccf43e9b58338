"""`structure.stl`: the obstacle mesh in the site frame, as binary STL."""

from pathlib import Path

import numpy as np

from planner.domain.structure import Structure
from planner.errors import InputError

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_TITLE = b"Covey: site frame, metres. Inspected faces: "
_HEADER = 80


def write_structure(path: Path, structure: Structure) -> None:
    facets = np.zeros(len(structure.faces), _FACET)
    facets["corners"] = structure.vertices.astype(np.float32)[structure.faces]
    with path.open("wb") as file:
        file.write((_TITLE + b"%d" % structure.inspected_faces).ljust(_HEADER))
        file.write(len(facets).to_bytes(4, "little"))
        file.write(facets.data)


def read_structure(path: Path) -> Structure:
    """For display: its coordinates are rounded, so legs are checked against the model itself."""
    try:
        data = path.read_bytes()
        inspected = int(data[:_HEADER].removeprefix(_TITLE))
        corners = np.frombuffer(data, _FACET, offset=_HEADER + 4)["corners"]
    except (OSError, ValueError) as error:
        raise InputError(path, "", "is missing or not Covey's", "Restore it, or plan again.") from error
    vertices = corners.reshape(-1, 3).astype(np.float64)
    return Structure(vertices, np.arange(len(vertices)).reshape(-1, 3), inspected)
