"""Drones as survey instruments: pads and control points, from where they stand."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from statistics import median

from mavlink_io.errors import LinkError
from mavlink_io.fleet_link import FleetLink
from mavlink_io.link.fixes import accuracy_of, fix_grade
from mavlink_io.missions.items import DEGREES_E7
from planner.domain.mission import Mission
from planner.errors import CoveyError
from planner.geodesy import to_site
from planner.inputs.mission_file import revise
from planner.types import Vec3

_READINGS = 5
_STILL = 50  # cm/s, by its receiver
_WORST_ACCURACY = 5.0  # metres
_FURTHEST_PAD = 500.0  # metres from the one that was planned


@dataclass(frozen=True, slots=True)
class _Place:
    """Of a drone's antenna."""

    latitude: float
    longitude: float
    altitude: float
    accuracy: float  # metres


def with_pads_from_drones(link: FleetLink, mission: Mission) -> Mission:
    """Heights are taken only if control points tie the model to sea level. Else the pads keep theirs."""
    with ThreadPoolExecutor(len(mission.fleet)) as pool:
        places = list(pool.map(lambda drone: _measure(link, drone.name), mission.fleet))
    fleet = []
    for drone, place in zip(mission.fleet, places, strict=True):
        x, y, z = to_site(mission.site, place.latitude, place.longitude, place.altitude).round(2).tolist()
        if (away := abs(complex(x - drone.pad[0], y - drone.pad[1]))) > _FURTHEST_PAD:
            raise CoveyError(f"{drone.name} stands {away:,.0f} m from its pad. Check the mission's `site`.")
        fleet.append(drone.model_dump() | {"pad": (x, y, z if mission.site.control_points else drone.pad[2])})
    return revise(mission, {"fleet": fleet})


def with_control_point(link: FleetLink, mission: Mission, drone: str, model: Vec3) -> Mission:
    """The drone stands on this point of the model. A point that was recorded there before is replaced."""
    if drone not in (each.name for each in mission.fleet):
        raise CoveyError(
            f"No drone is called {drone}. The fleet: {', '.join(d.name for d in mission.fleet)}."
        )
    place = _measure(link, drone)
    kept = [point.model_dump() for point in mission.site.control_points if point.model != model]
    return revise(mission, {"site": {"control_points": [*kept, asdict(place) | {"model": model}]}})


def _measure(link: FleetLink, drone: str) -> _Place:
    with link.vehicle(drone).session() as session:
        readings = [session.channel.fresh("GPS_RAW_INT") for _ in range(_READINGS)]
        armed = session.telemetry.armed
    fixes = [gps for gps in readings if gps is not None and fix_grade(gps) != "no"]
    accuracy = max((max(accuracy_of(gps)) for gps in fixes), default=0.0)
    if len(fixes) < _READINGS or accuracy > _WORST_ACCURACY:
        raise LinkError(f"{drone} has no good fix. Wait for one, with a clear view of the sky.")
    if armed or _STILL < median(gps.vel for gps in fixes) < 65_535:
        raise LinkError(f"{drone} is armed or moving. Set it down, and try again.")
    latitude, longitude, altitude = (median(getattr(gps, f) for gps in fixes) for f in ("lat", "lon", "alt"))
    return _Place(latitude / DEGREES_E7, longitude / DEGREES_E7, altitude / 1000, round(accuracy, 3))
