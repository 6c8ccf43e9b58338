"""Stands a simulated fleet on a mission's pads."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from planner.errors import CoveyError
from planner.mission import Mission
from sitl.spec import Fault, FleetSpec, Radio, VehicleSpec

Fleet = TypeVar("Fleet")


def fleet_spec(
    mission: Mission,
    endurances: Mapping[str, float],
    folder: Path,
    speedup: float,
    faults: Sequence[Fault],
    radio: Radio | None,
    standalone: bool = False,
) -> FleetSpec:
    """A fleet of Covey's own takes free ports, so that no real vehicle on the mission's links is heard.

    A `standalone` one, for any ground station, uses those links and swaps its own batteries.
    """
    taken = {drone.system_id for drone in mission.fleet}
    free_ids = (number for number in range(1, 255) if number not in taken)
    vehicles = tuple(
        VehicleSpec(
            drone.name,
            drone.autopilot,
            drone.system_id or next(free_ids),
            drone.pad,
            endurances[drone.name],
            drone.item_capacity,
            drone.link if standalone else None,
        )
        for drone in mission.fleet
    )
    origin = mission.site.latitude, mission.site.longitude, mission.site.altitude
    swap_time = mission.planning.swap_time
    try:
        return FleetSpec(origin, vehicles, speedup, tuple(faults), folder, swap_time, radio, standalone)
    except ValueError as error:
        raise CoveyError(f"Cannot simulate: {error}.") from error


@contextmanager
def running(fleet: AbstractContextManager[Fleet]) -> Iterator[Fleet]:
    """The fleet, started. The simulator knows nothing of Covey's errors, so its own are translated."""
    with ExitStack() as stack:
        try:
            started = stack.enter_context(fleet)
        except ValueError as error:
            raise CoveyError(f"Cannot simulate: {error}.") from error
        yield started
