"""The gate above each pad, where a drone joins and leaves the airspace."""

import itertools

import numpy as np

from planner.airspace.hazards import SAME_PLACE, SolidBoxes, SweptSolids
from planner.domain.mission import Drone, Mission
from planner.errors import InputError
from planner.geometry.shapes import UP, heights_at, lengths, spread_directions
from planner.geometry.triangle_tree import TriangleTree
from planner.solids.account import PLACES
from planner.types import Floats

LOWEST_GATE = 3.0  # metres above the pad
STEP = 0.05  # metres between the heights tried
ROUGHNESS = 0.3  # metres that modelled ground may stand above a pad
FLOATING = 3.0  # metres above the `terrain` at which a pad that stands on nothing is a mistake
MOST_RAISED = 20  # clearances
GROUND_COSINE = 0.85  # a surface within about 30 degrees of straight below is the ground at the pad


def find_gates(
    mission: Mission, mesh: TriangleTree, no_fly: SolidBoxes | None, land: Floats, swept: list[SweptSolids]
) -> Floats:
    """The gates (drones, 3). Raises `InputError` for a pad that cannot be flown from."""
    separation = mission.safety.separation
    for first, second in itertools.combinations(mission.fleet, 2):
        apart = float(np.hypot(first.pad[0] - second.pad[0], first.pad[1] - second.pad[1]))
        if apart < separation - SAME_PLACE / 2:
            problem = f"it is {apart:.1f} m from the pad of {first.name}"
            raise pad_error(
                mission, second, problem, f"Put pads at least {separation:g} m apart (`separation`)."
            )
    for drone in mission.fleet:
        _check_footing(mission, drone, land, mesh)
    gates = np.array([_gate(mission, drone, mesh, swept) for drone in mission.fleet])
    if no_fly is not None:
        gaps = no_fly.gaps(np.array([drone.pad for drone in mission.fleet]), gates)
        if gaps.min() < mission.safety.clearance:
            problem = f"it is in or within {mission.safety.clearance:g} m of a no-fly box"
            raise pad_error(
                mission, mission.fleet[int(gaps.argmin())], problem, "Move the pad or shrink the box."
            )
    return gates


def pad_error(mission: Mission, drone: Drone, problem: str, cure: str) -> InputError:
    key = f"fleet.{mission.fleet.index(drone)}.pad"
    return mission.error(key, f"{drone.name} cannot fly from this pad: {problem}", cure)


def _check_footing(mission: Mission, drone: Drone, land: Floats, mesh: TriangleTree) -> None:
    """Every height is flown from the pad's, so a pad at the wrong one shifts the whole flight."""
    x, y, z = drone.pad
    heights = heights_at(land, x, y)
    if len(heights) == 0:
        return
    cure = f"Set its z to {heights.max():.1f}."
    if mission.terrain:
        cure += " If the terrain is at the wrong height, correct `site.altitude` or the terrain's `origin`."
    if heights.max() > z + ROUGHNESS:
        raise pad_error(mission, drone, "it is under the model's ground", cure)
    if mission.terrain and mesh.nearest(np.array([drone.pad]))[0][0] > FLOATING:
        problem = f"it is {z - heights.max():.1f} m above the terrain, on nothing"
        raise pad_error(mission, drone, problem, f"{cure} Or add what it stands on to `obstacles`.")


def _gate(mission: Mission, drone: Drone, mesh: TriangleTree, swept: list[SweptSolids]) -> Floats:
    pad, safety = np.array(drone.pad, np.float64), mission.safety
    lowest = max(LOWEST_GATE, safety.min_altitude - pad[2])
    # Sloping or rough ground under the pad is cleared by this height. A wall beside it never is.
    highest = max(lowest, safety.clearance / GROUND_COSINE + ROUGHNESS) + STEP
    tried = pad + np.outer(np.arange(lowest, highest + STEP, STEP), UP)
    gate: Floats = tried[np.argmax(mesh.nearest(tried)[0] >= safety.clearance)]
    gate = _above_assumed_ground(mission, gate, swept)
    if gate[2] > safety.ceiling:
        problem = f"take-off climbs to z = {gate[2]:.1f} m, above the ceiling of {safety.ceiling:g} m"
        raise pad_error(mission, drone, problem, "Raise `safety.ceiling`, or use a lower pad.")
    if _enclosed(gate, mesh, min(safety.clearance, 1.0) / 2):
        raise pad_error(
            mission, drone, "it is inside the structure", "Move it into the open, or check `origin`."
        )
    _check_column(mission, drone, gate, mesh)
    for solid in swept:
        ground = solid.kind in ("land", "assumed ground")
        start = gate if ground else np.minimum(gate, pad + safety.clearance * UP)
        if solid.gaps(start[None], gate[None])[0] < safety.clearance:
            problem = f"take-off would be {PLACES[solid.kind]}, or too near that"
            raise pad_error(mission, drone, problem, "Move the pad into the open, or check its z.")
    return gate


def _above_assumed_ground(mission: Mission, gate: Floats, swept: list[SweptSolids]) -> Floats:
    """Assumed ground may rise steeply from a pad, so the gate goes as much higher as clears it."""
    tried = gate + np.outer(np.arange(0, MOST_RAISED * mission.safety.clearance, STEP), UP)
    free = np.ones(len(tried), np.bool_)
    for solid in swept:
        if solid.kind == "assumed ground":
            free &= solid.gaps(tried, tried) >= mission.safety.clearance
    return np.asarray(tried[np.argmax(free)])


def _enclosed(gate: Floats, mesh: TriangleTree, radius: float) -> bool:
    """Whether there is a roof above, and hardly a straight way out, level or climbing."""
    directions = spread_directions(201)[:101]
    directions = np.vstack([directions, directions[50:] * [1, 1, 0]])
    reach = 2 * float(lengths(mesh.bounds - gate).sum())
    open_ways = mesh.gaps(np.tile(gate, (len(directions), 1)), gate + reach * directions, radius, 2 * radius)
    return bool(open_ways[0] < radius and np.mean(open_ways >= radius) < 0.05)


def _check_column(mission: Mission, drone: Drone, gate: Floats, mesh: TriangleTree) -> None:
    pad, clearance = np.array(drone.pad, np.float64), mission.safety.clearance
    heights = np.linspace(0, gate[2] - pad[2], 2 + int(min((gate[2] - pad[2]) / STEP, 1e5)))
    column = pad + np.outer(heights, UP)
    distance, nearest = mesh.nearest(column)
    below = column[:, 2] - nearest[:, 2] >= GROUND_COSINE * distance
    at_pad_level = nearest[:, 2] - pad[2] <= ROUGHNESS + 0.6 * lengths((nearest - pad)[:, :2])
    # The room asked for widens from the pad up, so that kerbs and grass do not count.
    wanted = np.where(heights >= clearance, clearance, heights - 2 * ROUGHNESS)
    too_near = (distance < wanted) & ~(below & at_pad_level)
    too_near[-1] = distance[-1] < clearance
    if not too_near.any():
        return
    worst = int(np.argmax(np.where(too_near, wanted - distance, 0)))
    x, y, z = nearest[worst]
    problem = (
        f"take-off passes {distance[worst]:.1f} m from the model at ({x:.1f}, {y:.1f}, {z:.1f}), "
        f"and the clearance is {clearance:g} m"
    )
    raise pad_error(
        mission, drone, problem, "Move the pad into the open. If that is the ground, raise the pad's z to it."
    )
