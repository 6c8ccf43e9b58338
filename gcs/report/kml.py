"""routes.kml: the pads, the sorties and what was flown, for Google Earth or a GIS."""

from collections.abc import Sequence

import numpy as np

from gcs.record.board import Board, DroneState
from gcs.report.markup import Html, tag
from gcs.report.palette import drone_colour
from gcs.report.phrases import subject
from planner.domain.mission import Site
from planner.geodesy import to_geodetic
from planner.types import Vec3


def routes_kml(board: Board) -> str:
    folders = (_folder(board, drone) for drone in board.drones.values())
    document = tag("Document", tag("name", subject(board.plan.mission)), *folders)
    kml = tag("kml", document, xmlns="http://www.opengis.net/kml/2.2")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{kml}\n'


def _folder(board: Board, drone: DroneState) -> Html:
    site, pad = board.plan.mission.site, board.plan.mission.drone(drone.name).pad
    red, green, blue = (drone_colour(drone.index, dark=True)[i : i + 2] for i in (1, 3, 5))

    def placemark(name: str, width: int, geometry: Html) -> Html:
        line = tag("LineStyle", tag("color", f"ff{blue}{green}{red}"), tag("width", width))
        return tag("Placemark", tag("name", f"{drone.name} {name}"), tag("Style", line), geometry)

    marks = [placemark("pad", 1, _geometry("Point", site, [pad]))]
    marks += [
        placemark(f"sortie {sortie.number}", 2, _geometry("LineString", site, sortie.path))
        for sortie in board.plan.sorties_of(drone.name)
    ]
    if trails := [_geometry("LineString", site, trail) for trail in drone.trails if len(trail) > 1]:
        marks.append(placemark("flown", 4, tag("MultiGeometry", *trails)))
    return tag("Folder", tag("name", drone.name), *marks)


def _geometry(kind: str, site: Site, points: Sequence[Vec3]) -> Html:
    places = to_geodetic(site, np.array(points, dtype=float)).tolist()
    text = " ".join(
        f"{longitude:.8f},{latitude:.8f},{altitude:.2f}" for latitude, longitude, altitude in places
    )
    return tag(kind, tag("altitudeMode", "absolute"), tag("coordinates", Html(text)))
