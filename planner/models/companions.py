"""The other files that a model depends on. Readers find them here, and so does the plan's fingerprint."""

import json
import re
from contextlib import suppress
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from planner.errors import InputError
from planner.inputs.text import decode, read_bytes
from planner.limits import MAX_MARKUP_BYTES, MAX_MODEL_BYTES
from planner.models.suffixes import FORMATS

_OFFSET_FILES = ("coords.txt", "odm_georeferencing_model_geo.txt")
_UNPLACED_EXPORT = "odm_textured_model"  # older releases write it beside the placed one, in another frame
_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]+://|[/\\]{2}", re.IGNORECASE)  # or a Windows share


def companions(model: Path) -> list[Path]:
    """Those that are there."""
    reader = FORMATS.get(model.suffix.lower(), "")
    found: list[Path | None] = []
    if reader in ("obj", "gltf"):
        found.append(offset_file(model))
    if reader in ("ply", "citygml") or reader.startswith("clouds."):
        found.append(beside(model, ".prj"))
    if model.suffix.lower() == ".shp":
        found += [beside(model, suffix) for suffix in (".prj", ".dbf", ".cpg")]
    for name in _names_inside(model):
        with suppress(InputError):  # the reader says what is wrong with it
            found.append(linked_file(model, name))
    return [path for path in found if path and path.is_file()]


def beside(model: Path, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in either case."""
    paths = (model.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((path for path in paths if path.is_file()), None)


def offset_file(model: Path) -> Path | None:
    """OpenDroneMap's: beside the model, or where its project folder has it."""
    if model.stem == _UNPLACED_EXPORT:
        return None
    folder = model.absolute().parent
    folders = (folder, folder / "odm_georeferencing", folder.parent / "odm_georeferencing")
    paths = (folder / name for folder in folders for name in _OFFSET_FILES)
    return next((path for path in paths if path.is_file()), None)


def linked_file(model: Path, name: str) -> Path:
    """The file that `model` names."""
    refuse_address(model, name)
    path = model.parent / unquote(name).replace("\\", "/")
    if not path.is_file():  # nor a device or a pipe, which would never end
        problem = f"it needs {name!r:.80}, and there is no such file"
        raise InputError(model, "", problem, "Copy that file too, or export the model as one file.")
    return path


def is_address(name: str) -> bool:
    return _ADDRESS.match(unquote(name).strip()) is not None


def refuse_address(model: Path, name: str) -> None:
    if is_address(name):
        problem = f"part of it is at {name!r:.80}, and Covey fetches nothing from a network"
        raise InputError(model, "", problem, "Export the model as one file, with that part in it.")


def _names_inside(model: Path) -> list[str]:
    with suppress(InputError, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        if model.suffix.lower() == ".kml":
            text = decode(read_bytes(model, MAX_MARKUP_BYTES, "model file")).content
            names = re.findall(r"href>\s*(?:<!\[CDATA\[)?([^<>]*?\.dae)\s*(?:]]>)?\s*<", text, re.IGNORECASE)
            return sorted({unescape(name) for name in names})
        if FORMATS.get(model.suffix.lower()) == "gltf":
            header = json.loads(gltf_header(read_bytes(model, MAX_MODEL_BYTES, "model file")))
            uris = (buffer.get("uri", "data:") for buffer in header.get("buffers", ()))
            return [uri for uri in uris if not uri.startswith("data:")]
    return []


def gltf_header(data: bytes) -> bytes:
    """The JSON of a glTF or GLB file."""
    return data[20 : 20 + int.from_bytes(data[12:16], "little")] if data.startswith(b"glTF") else data
