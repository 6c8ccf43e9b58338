"""glTF and GLB, through trimesh. The format fixes metres, and y as up."""

import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import trimesh

from planner.errors import InputError
from planner.models.raw import RawModel, check_face_count, damaged, join, model_bytes, transformed
from planner.types import Floats, Ints

_UNREAD_EXTENSIONS = ("draco", "meshopt", "gpu_instancing")
_TRIANGLE_FAN = 6


def read_gltf(path: Path) -> RawModel:
    data = model_bytes(path)
    binary = data.startswith(b"glTF")
    if binary and len(data) < max(20, int.from_bytes(data[8:12], "little")):
        raise damaged(path, "it is truncated: it is shorter than its header says")
    header = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")] if binary else data)
    _refuse_what_would_be_misread(path, header)
    uris = (buffer.get("uri", "data:") for buffer in header.get("buffers", ()))
    buffers = {uri: model_bytes(path.parent / unquote(uri)) for uri in uris if not uri.startswith("data:")}
    try:
        scene = trimesh.load_scene(
            io.BytesIO(data if binary else json.dumps(header).encode()),
            file_type="glb" if binary else "gltf",
            resolver=buffers,
            skip_materials=True,
        )
    except AssertionError:
        raise damaged(path, "it is truncated: a buffer is shorter than stated") from None
    return RawModel(*join(path, _instances(scene)), unit=1.0, up="y")


def _refuse_what_would_be_misread(path: Path, header: dict[str, Any]) -> None:
    """trimesh passes over these without a word, which would leave walls out of the model."""
    cure = "Export it as glTF 2 with plain, uncompressed triangles."
    if not str(header["asset"]["version"]).startswith("2"):
        raise InputError(path, "", f"it is glTF {header['asset']['version']}", cure)
    for extension in header.get("extensionsUsed", []) + header.get("extensionsRequired", []):
        if any(word in extension for word in _UNREAD_EXTENSIONS):
            raise InputError(path, "", f"its geometry needs the extension {extension}", cure)
    for mesh in header.get("meshes", ()):
        for primitive in mesh["primitives"]:
            positions = header["accessors"][primitive["attributes"]["POSITION"]]
            if primitive.get("mode") == _TRIANGLE_FAN or positions.get("normalized") or "sparse" in positions:
                raise InputError(path, "", "it holds triangle fans, or sparse or normalised positions", cure)
            corners = header["accessors"][primitive["indices"]] if "indices" in primitive else positions
            check_face_count(path, corners["count"] // 3)


def _instances(scene: trimesh.Scene) -> Iterator[tuple[Floats, Ints]]:
    for node in sorted(scene.graph.nodes_geometry, key=str):
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name]
        if isinstance(mesh, trimesh.Trimesh):
            yield transformed(np.array(mesh.vertices, np.float64), matrix), np.array(mesh.faces, np.int64)
