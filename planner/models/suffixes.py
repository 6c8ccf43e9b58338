"""Which reader a file's name calls for. It imports no reader, so that the picker opens at once."""

from pathlib import Path

from planner.limits import MAX_CLOUD_BYTES, MAX_MODEL_BYTES

# Modules of this package, each with a function `read_<module>`. Some are slow to import.
FORMATS = {
    ".stl": "stl",
    ".obj": "obj",
    ".ply": "ply",
    ".glb": "gltf",
    ".gltf": "gltf",
    ".dae": "collada",
    ".ifc": "ifc",
    ".json": "json_file",
    ".cityjson": "json_file",
    ".jsonl": "json_file",
    ".cityjsonl": "json_file",
    ".geojson": "json_file",
    ".geojsonl": "json_file",
    ".gml": "citygml",
    ".citygml": "citygml",
    ".xml": "citygml",
    ".kml": "kml",
    ".kmz": "kml",
    ".shp": "outlines.shapefile",
    ".zip": "outlines.shapefile",
    ".las": "clouds.las",
    ".laz": "clouds.las",
    ".e57": "clouds.e57",
    ".pcd": "clouds.pcd",
    ".xyz": "clouds.xyz",
    ".pts": "clouds.xyz",
}
WAYPOINT_LISTS = (".csv", ".plan", ".waypoints", ".txt")


def size_limit(path: Path) -> float:
    """Bytes that no file of this name may exceed. Its reader may allow fewer."""
    reader = FORMATS.get(path.suffix.lower())
    if reader is None:
        return float("inf")  # of a GeoTIFF, only a part is read
    return MAX_CLOUD_BYTES if reader == "ply" or reader.startswith("clouds.") else MAX_MODEL_BYTES


def mission_name(model: Path) -> str:
    return f"{model.stem.removesuffix('.city')}.yaml"
