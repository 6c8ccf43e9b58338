"""A sortie as mission items, in the dialect of its drone's autopilot."""

from mavlink_io.missions import ardupilot_items as ardupilot
from mavlink_io.missions import px4_items as px4
from mavlink_io.missions.items import Encoded, Item
from mavlink_io.missions.stops import home_item, stops_of
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie


def encode(sortie: Sortie, mission: Mission) -> Encoded:
    """The wait at the first waypoint is left out: the station decides when a sortie starts."""
    drone = mission.drone(sortie.drone)
    dialect = ardupilot if drone.autopilot == "ardupilot" else px4
    home = [home_item(mission, drone.name)] if drone.autopilot == "ardupilot" else []
    stops = stops_of(sortie, mission)
    groups: list[list[Item]] = [dialect.visit(stop) for stop in stops[:-1]] + [dialect.land(stops[-1])]
    if sortie.airborne:
        # The hover itself comes first. PX4 would otherwise climb to the next waypoint's height on the spot.
        groups[0] = home + groups[0]
        groups[1] = dialect.prepare(drone.speed) + groups[1]
    else:
        groups[0] = []
        groups[1] = home + dialect.take_off(stops[1]) + dialect.prepare(drone.speed) + groups[1]
    return Encoded(
        items=tuple(item for group in groups for item in group),
        waypoints=tuple(index for index, group in enumerate(groups) for _ in group),
        first=len(home),
    )
