"""Stands a simulated fleet on a mission's pads."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np

from planner.domain.mission import Mission
from planner.errors import CoveyError
from planner.geometry.sight import Sight
from planner.solids.account import Solids
from planner.solids.sweep import DOWN
from planner.types import Floats
from sitl.ground import Ground
from sitl.spec import CALM, Fault, FleetSpec, Radio, VehicleSpec, Weather

Fleet = TypeVar("Fleet")

_GRID = 150  # heights along each side of the simulated land
_BORDER = 20.0  # metres


def fleet_spec(
    mission: Mission,
    endurances: Mapping[str, float],
    folder: Path,
    speedup: float,
    faults: Sequence[Fault],
    radio: Radio | None,
    ground: Ground | None = None,
    standalone: bool = False,
    weather: Weather = CALM,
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
            ground=ground,
        )
        for drone in mission.fleet
    )
    origin = mission.site.latitude, mission.site.longitude, mission.site.altitude
    swap_time = mission.planning.swap_time
    try:
        return FleetSpec(
            origin, vehicles, speedup, tuple(faults), folder, swap_time, radio, standalone, weather=weather
        )
    except ValueError as error:
        raise CoveyError(f"Cannot simulate: {error}.") from error


def flies_below_a_pad(mission: Mission) -> bool:
    return mission.safety.min_altitude < max(drone.pad[2] for drone in mission.fleet) + 0.5


def ground_under(mission: Mission, solids: Solids, places: Floats) -> Ground:
    """Round the pads and `places` (n, 3). Where no land is known or assumed, it is level, and low."""
    pads = np.array([drone.pad for drone in mission.fleet])
    level = min(0.0, mission.safety.min_altitude - 1, float(pads[:, 2].min()))
    land = np.concatenate([solids.land, *(s.faces for s in solids.sweeps if s.kind == "assumed ground")])
    if len(land) == 0:
        return Ground(0.0, 0.0, 1.0, ((level,),))
    flown = np.vstack([pads, places])[:, :2]
    (west, south), side = flown.min(axis=0) - _BORDER, float(np.ptp(flown, axis=0).max()) + 2 * _BORDER
    marks, top = np.linspace(0, side, _GRID), float(land[:, :, 2].max()) + 1
    origins = np.stack(
        [*np.meshgrid(west + marks, south + marks), np.full((_GRID, _GRID), top)], axis=-1
    ).reshape(-1, 3)
    heights = top - Sight(land).first_hits(origins, DOWN)[0].reshape(_GRID, _GRID)
    rows = np.where(np.isfinite(heights), heights, level).round(2).tolist()
    return Ground(float(west), float(south), float(marks[1]), tuple(map(tuple, rows)))


@contextmanager
def running(fleet: AbstractContextManager[Fleet]) -> Iterator[Fleet]:
    """The fleet, started. The simulator knows nothing of Covey's errors, so its own are translated."""
    with ExitStack() as stack:
        try:
            started = stack.enter_context(fleet)
        except ValueError as error:
            raise CoveyError(f"Cannot simulate: {error}.") from error
        yield started
