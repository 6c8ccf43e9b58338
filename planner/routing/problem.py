"""The one routing problem behind plans and re-plans, and its answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from planner.domain.mission import Drone
from planner.domain.plan import Objective
from planner.domain.sortie import Sortie
from planner.types import Segment, Vec3


@dataclass(frozen=True, slots=True)
class AvailableDrone:
    """A drone as it stands now. Charges are seconds or metres, as the mission's cost says."""

    drone: Drone
    start: Vec3 | None  # where it hovers; None on its pad
    charge: float  # what may be planned on the battery it carries; reserve already taken off
    spare_batteries: int
    spare_charge: float  # what may be planned on each of those
    ready_at: float = 0.0  # seconds until it can leave
    hover_items: int | None = None  # the most that may be sent to it in the air; None for a whole upload
    wary: bool = False  # its position is in doubt, so its way home keeps well off the structure if it can


@dataclass(frozen=True)
class Problem:
    available_drones: tuple[AvailableDrone, ...]
    todo: tuple[int, ...]  # viewpoints
    objective: Objective = "longest"
    keep_out: tuple[Segment, ...] = ()  # every leg keeps `separation` from these
    seed_orders: Mapping[str, Sequence[int]] = field(default_factory=dict)  # never answered with worse


@dataclass(frozen=True, slots=True)
class Budget:
    """When to stop. With `iterations` alone, the same seed gives the same answer."""

    seconds: float | None = None  # with neither limit, the method picks one from the job's size
    iterations: int | None = None
    seed: int = 0
    interrupted: Callable[[], bool] = lambda: False  # once true, the best answer so far is returned


@dataclass(frozen=True)
class Routes:
    """Checked sorties, timed as if each drone flew alone. An airborne drone always gets a way home."""

    sorties: tuple[Sortie, ...]
    blocked: tuple[int, ...] = ()  # viewpoints inside keep-out space, or cut off by it
    unserved: tuple[int, ...] = ()  # viewpoints that the charge does not reach
    stranded: tuple[str, ...] = ()  # airborne drones with no checked way home; they get no sortie
    notes: tuple[str, ...] = ()
