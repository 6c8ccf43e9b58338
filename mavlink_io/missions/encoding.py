"""A sortie as mission items, in the dialect of its drone's autopilot."""

from mavlink_io.missions import ardupilot_items as ardupilot
from mavlink_io.missions import px4_items as px4
from mavlink_io.missions.items import Command, Encoded, Item
from mavlink_io.missions.stops import home_item, stops_of
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie


def encode(sortie: Sortie, mission: Mission) -> Encoded:
    """The wait at the first waypoint is left out: the station decides when a sortie starts.

    ArduPilot reports only the end of a row as its current item, so that item stands for the row's
    first waypoint: the vehicle is at least that far.
    """
    drone = mission.drone(sortie.drone)
    dialect = ardupilot if drone.autopilot == "ardupilot" else px4
    home = [home_item(mission, drone.name)] if drone.autopilot == "ardupilot" else []
    stops = stops_of(sortie, mission)
    groups: list[list[Item]] = [dialect.land(stops[-1])]
    end = stops[-1]
    for index in reversed(range(len(stops) - 1)):
        stop = stops[index]
        end = end if stop.in_row else stop
        groups.append(dialect.visit(stop, stops[max(index - 1, 0)], stops[index + 1], end))
    groups.reverse()
    if sortie.airborne:
        # The hover itself comes first. PX4 would otherwise climb to the next waypoint's height on the spot.
        groups[0] = home + groups[0]
        groups[1] = dialect.prepare(drone.speed) + groups[1]
    else:
        groups[0] = []
        groups[1] = home + dialect.take_off(stops[1]) + dialect.prepare(drone.speed) + groups[1]
    items: list[Item] = []
    waypoints, passing, first = [], set(), 0
    for index, group in enumerate(groups):
        for item in group:
            if stops[index].passing:
                passing.add(len(items))
            items.append(item)
            waypoints.append(first if item.command == Command.WAYPOINT and home else index)
        if not stops[index].in_row:
            first = index + 1
    return Encoded(tuple(items), tuple(waypoints), len(home), frozenset(passing))
