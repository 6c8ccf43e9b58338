"""glTF and GLB, through trimesh. The format fixes metres, and y as up."""

import base64
import io
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from planner.errors import InputError
from planner.inputs.text import decode
from planner.models.companions import gltf_header, linked_file, offset_file
from planner.models.draco import DRACO, unpack_draco
from planner.models.grids import on_map
from planner.models.raw import MapFrame, RawModel, check_face_count, damaged, join, model_bytes, transformed
from planner.models.survey_offset import survey_frame
from planner.types import Floats, Ints

_UNREAD_EXTENSIONS = ("draco", "meshopt", "gpu_instancing")
_TRIANGLE_FAN = 6
_SAME_CENTRE = 2.0  # metres


def read_gltf(path: Path) -> RawModel:
    data = model_bytes(path)
    binary = data.startswith(b"glTF")
    if binary and len(data) < max(20, int.from_bytes(data[8:12], "little")):
        raise damaged(path, "it is truncated: it is shorter than its header says")
    header = json.loads(gltf_header(data) if binary else decode(data).content)
    _refuse_what_would_be_misread(path, header)
    buffers = _buffers(path, header, data[28 + len(gltf_header(data)) :] if binary else b"")
    buffers |= unpack_draco(path, header, lambda number: buffers[header["buffers"][number]["uri"]])
    try:
        scene = trimesh.load_scene(
            io.BytesIO(json.dumps(header).encode()), file_type="gltf", resolver=buffers, skip_materials=True
        )
    except AssertionError:
        raise damaged(path, "it is truncated: a buffer is shorter than stated") from None
    return _placed(path, header, RawModel(*join(path, _instances(scene)), unit=1.0, up="y"))


def _buffers(path: Path, header: dict[str, Any], body: bytes) -> dict[str, bytes]:
    """Each under a name of Covey's own, which is put in `header`."""
    buffers = {}
    for number, buffer in enumerate(header.get("buffers", ())):
        uri, buffer["uri"] = buffer.get("uri"), f"buffer-{number}"
        if uri is None:
            data = body
        elif uri.startswith("data:"):
            data = base64.b64decode(uri.partition(",")[2])
        else:
            data = model_bytes(linked_file(path, uri))
        buffers[buffer["uri"]] = data[: buffer["byteLength"]]
    return buffers


def _placed(path: Path, header: dict[str, Any], model: RawModel) -> RawModel:
    """OpenDroneMap keeps z up, and gives a centre on a UTM grid where others give one from the Earth's."""
    east, north, up = header.get("extensions", {}).get("CESIUM_RTC", {}).get("center", (0, 0, 0))
    if up != 0 or not (100_000 < east < 900_000 and 0 <= north <= 10_000_000):
        return model
    model, centre = replace(model, up="z"), (float(east), float(north), 0.0)
    if (frame := survey_frame(path)) is None:
        return replace(model, frame=MapFrame(None, centre))
    if math.dist(frame.offset, centre) > _SAME_CENTRE:
        problem = f"its centre is {east:.0f}, {north:.0f}, and {offset_file(path)} gives another"
        raise InputError(path, "", problem, "Use the offset file of the same survey.")
    return on_map(path, model, replace(frame, offset=centre))


def _refuse_what_would_be_misread(path: Path, header: dict[str, Any]) -> None:
    """trimesh passes over these without a word, which would leave walls out of the model."""
    cure = "Export it as glTF 2 with plain, uncompressed triangles."
    if not str(header["asset"]["version"]).startswith("2"):
        raise InputError(path, "", f"it is glTF {header['asset']['version']}", cure)
    for extension in header.get("extensionsUsed", []) + header.get("extensionsRequired", []):
        if any(word in extension for word in _UNREAD_EXTENSIONS) and extension != DRACO:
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
