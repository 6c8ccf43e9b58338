"""STL, binary or text. A file that was cut short is refused: its missing walls would be flown through."""

import re
from pathlib import Path

import numpy as np

from planner.inputs.text import decode
from planner.models.raw import RawModel, check_face_count, damaged, model_bytes
from planner.types import Floats

_HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def read_stl(path: Path) -> RawModel:
    data = model_bytes(path)
    promised = int.from_bytes(data[80:_HEADER_BYTES], "little")
    held, spare = divmod(len(data) - _HEADER_BYTES, _FACET.itemsize)
    start = decode(data[:2000]).content.lower()
    # Binary files may also start with "solid".
    if (held, spare) != (promised, 0) and start.lstrip().startswith("solid") and "\0" not in start:
        vertices = _text_vertices(path, decode(data).content.lower())
    else:
        if held < promised or held < 0:
            raise damaged(path, f"it is truncated or no STL: it holds {max(held, 0):,} of {promised:,} faces")
        if held > promised and not spare:  # some writers never fill in the count
            promised = held
        check_face_count(path, promised)
        corners = np.frombuffer(data, _FACET, promised, _HEADER_BYTES)["corners"].astype(np.float64)
        vertices = corners.reshape(-1, 3)
    return RawModel(vertices, np.arange(len(vertices), dtype=np.int64).reshape(-1, 3))


def _text_vertices(path: Path, text: str) -> Floats:
    facets = text.count("endloop")
    check_face_count(path, facets)
    if max(text.rfind("endsolid"), text.rfind("end solid")) < max(text.rfind("endloop"), 0):
        raise damaged(path, "it is truncated: there is no `endsolid` after the last face")
    numbers = " ".join(re.findall(r"\bloop\s+(vertex[^l]*)endloop", text)).replace("vertex", "")
    vertices = np.fromstring(numbers.replace(",", "."), sep=" ")
    if len(vertices) != 9 * facets:
        raise damaged(path, "a facet does not have three corners of three numbers each")
    return vertices.reshape(-1, 3)
