"""Unpacks a glTF file's Draco meshes into plain buffers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from planner.models.raw import damaged, missing_extra

try:
    import DracoPy
except ImportError:
    DracoPy = None

DRACO = "KHR_draco_mesh_compression"
_FLOAT, _UNSIGNED_INT = 5126, 5125


def unpack_draco(path: Path, header: dict[str, Any], buffer: Callable[[int], bytes]) -> dict[str, bytes]:
    """Rewrites `header` to name new buffers, which it returns. `buffer` gives one of the file's own."""
    added: dict[str, bytes] = {}

    def accessor(values: Any, component: int, kind: str) -> int:
        name = f"draco-{len(added)}"
        added[name] = values.tobytes()
        header["buffers"].append({"uri": name, "byteLength": values.nbytes})
        header["bufferViews"].append({"buffer": len(header["buffers"]) - 1, "byteLength": values.nbytes})
        view = len(header["bufferViews"]) - 1
        header["accessors"].append(
            {"bufferView": view, "componentType": component, "count": len(values), "type": kind}
        )
        return len(header["accessors"]) - 1

    for primitive in (primitive for mesh in header.get("meshes", ()) for primitive in mesh["primitives"]):
        if (packed := primitive.get("extensions", {}).pop(DRACO, None)) is None:
            continue
        if DracoPy is None:
            raise missing_extra(path, "Draco compression", "DracoPy", "draco")
        view = header["bufferViews"][packed["bufferView"]]
        start = view.get("byteOffset", 0)
        try:
            mesh = DracoPy.decode(buffer(view["buffer"])[start : start + view["byteLength"]])
        except (DracoPy.FileTypeException, MemoryError, RuntimeError) as error:
            raise damaged(path, f"a Draco mesh in it cannot be unpacked ({error!s:.80})") from None
        primitive["attributes"] = {"POSITION": accessor(np.asarray(mesh.points, "<f4"), _FLOAT, "VEC3")}
        primitive["indices"] = accessor(np.asarray(mesh.faces, "<u4").ravel(), _UNSIGNED_INT, "SCALAR")
        primitive["mode"] = 4  # triangles
    for key in ("extensionsUsed", "extensionsRequired"):
        header[key] = [name for name in header.get(key, ()) if name != DRACO]
    return added
