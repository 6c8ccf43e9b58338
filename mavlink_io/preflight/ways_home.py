"""Which of an autopilot's own ways home are clear of the structure, from anywhere on the routes."""

from functools import cached_property

import numpy as np

from planner.airspace.airspace import Airspace
from planner.contingency.charge import endurance
from planner.domain.mission import Drone
from planner.domain.plan import Plan
from planner.flight_model import flight_model, leg_seconds
from planner.geometry.runs import runs
from planner.passes.speed_limit import as_flown
from planner.types import Floats, Vec3, vec3
from planner.wind import battery_drain

_SLOW_DESCENT = 10.0  # metres above home from which both autopilots descend at their landing rate
_SLOW_DAY = 1.3
_LAST_CHARGE = 0.05  # with no more than this, PX4 lands wherever it is
_CHUNK = 4096  # paths checked at once; the first obstruction ends the search


class WaysHome:
    """All routes count for every drone, because any drone may take over another's work."""

    def __init__(self, plan: Plan, airspace: Airspace) -> None:
        self._plan, self._airspace, self._safety = plan, airspace, plan.mission.safety
        # A failsafe may use half the clearance: routes run along walls at no more than the whole of it.
        self._margin = self._safety.clearance / 2

    @cached_property
    def _above_all(self) -> float:
        """A z that clears all under any straight way home. A mountain beside the site does not count."""
        low, high = (
            self._places.min(axis=0) - self._safety.clearance,
            self._places.max(axis=0) + self._safety.clearance,
        )
        return self._airspace.top_within(low, high) + self._safety.clearance

    def return_altitude(self, drone: Drone) -> float:
        """The z at which to return: over every roof and route, and at a level of its own if there is room."""
        fleet, separation = self._plan.mission.fleet, self._safety.separation
        lowest = max(self._above_all, float(self._places[:, 2].max()) + separation)
        return min(float(np.ceil(lowest + separation * fleet.index(drone))), self._safety.ceiling)

    def return_blocked(self, drone: Drone, altitude: float) -> Vec3 | None:
        """A place from which climbing to z = `altitude` and flying straight home is not safe, if any."""
        gate = np.array([self._airspace.gates[drone.name]])
        starts = np.vstack([self._places, gate])
        tops = starts.copy()
        tops[:, 2] = np.maximum(starts[:, 2], altitude)
        overhead = np.column_stack([np.tile(gate[0, :2], (len(tops), 1)), tops[:, 2]])
        highest = overhead[[overhead[:, 2].argmax()]]
        if altitude >= self._above_all:
            return self._overhung or self._first_blocked(gate, gate, highest)
        return (
            self._first_blocked(starts, starts, tops)
            or self._first_blocked(starts, tops, overhead)
            or self._first_blocked(gate, gate, highest)
        )

    def return_share(self, drone: Drone, altitude: float) -> float:
        """The share of a battery that the longest return at z = `altitude` takes, on a slow day."""
        wind = self._plan.mission.planning.wind
        model, (x, y, ground) = flight_model(as_flown(self._plan.mission, drone), wind), drone.pad
        offsets = self._places - (x, y, altitude)
        level, climb = np.hypot(offsets[:, 0], offsets[:, 1]), np.maximum(-offsets[:, 2], 0)
        worst = int(np.argmax(level / model.speed + climb / model.climb_rate))
        slowly = min(_SLOW_DESCENT, altitude - ground)
        to_pad = leg_seconds(model, 0.0, float(climb[worst])) + leg_seconds(model, float(level[worst]), 0.0)
        down = leg_seconds(model, 0.0, ground + slowly - altitude) + slowly / model.landing_rate
        per_second = _SLOW_DAY * battery_drain(wind) / endurance(self._plan, drone)
        return to_pad * per_second + max(down * per_second, _LAST_CHARGE)

    @cached_property
    def landing_blocked(self) -> Vec3 | None:
        """A place from which descending on the spot would meet the structure, if any."""
        bottoms = self._places.copy()
        bottoms[:, 2] = np.minimum(bottoms[:, 2], self._safety.min_altitude)
        return self._first_blocked(self._places, self._places, bottoms)

    @cached_property
    def _overhung(self) -> Vec3 | None:
        tops = self._places.copy()
        tops[:, 2] = np.maximum(tops[:, 2], self._above_all)
        return self._first_blocked(self._places, self._places, tops)

    @cached_property
    def _places(self) -> Floats:
        """(n, 3): along every leg away from the pads, so close that nothing fits between two paths."""
        places = [self._airspace.gate_points]
        for sortie in self._plan.sorties:
            path = np.array(sortie.path[1:-1])
            steps = np.diff(path, axis=0)
            counts = np.ceil(np.linalg.norm(steps, axis=1) / self._margin).astype(int)
            leg, along = runs(counts)
            places.append(path[leg] + steps[leg] * (along / counts[leg])[:, None])
        return np.vstack(places)

    def _first_blocked(self, places: Floats, a: Floats, b: Floats) -> Vec3 | None:
        for start in range(0, len(a), _CHUNK):
            part = slice(start, start + _CHUNK)
            clear = self._airspace.mesh_clear(a[part], b[part], self._margin)
            if not clear.all():
                return vec3(places[part][clear.argmin()])
        return None
