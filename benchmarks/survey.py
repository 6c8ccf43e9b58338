"""Speed of the airspace and the survey, without the route search.

python benchmarks/survey.py site MISSION.yaml     the survey, distance queries, and a re-plan's paths
python benchmarks/survey.py towers COUNT          a made-up district: 12,288 faces and 220 photos a tower
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.airspace.warm_up import warm_up_airspace
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.geometry.shapes import box_triangles, lengths
from planner.inputs.mission_file import load_mission
from planner.models.placement import load_structure
from planner.types import Floats, Ints
from planner.viewpoints.faces import halved
from planner.viewpoints.selection import make_survey

T = TypeVar("T")
KEEP_OUT_LEGS = 400


def timed(name: str, work: Callable[[], T]) -> T:
    start = time.perf_counter()
    result = work()
    print(f"{time.perf_counter() - start:8.3f} s  {name}", flush=True)
    return result


def survey(mission: Mission, structure: Structure) -> tuple[Roadmap, Floats]:
    timed("compile or load the kernels", lambda: warm_up_airspace(print))
    airspace = timed(f"airspace of {len(structure.faces):,} faces", lambda: Airspace(mission, structure))
    found, roadmap = timed("survey and roadmap", lambda: make_survey(mission, structure, airspace))
    print(f"{len(found.viewpoints):,} viewpoints, {len(roadmap.positions):,} nodes")
    return roadmap, roadmap.positions[: len(found.viewpoints)]


def nearest_first(points: Floats) -> Ints:
    """A plausible route: always on to the nearest point not yet visited."""
    order, visited = [0], np.zeros(len(points))
    for _ in points[1:]:
        visited[order[-1]] = np.inf
        order.append(int(np.argmin(lengths(points - points[order[-1]]) + visited)))
    return np.array(order)


def replan(roadmap: Roadmap, points: Floats) -> None:
    route = points[nearest_first(points)]
    keep_out = np.stack([route[:-1], route[1:]], axis=1)[: min(KEEP_OUT_LEGS, len(route) // 3)]
    radius = roadmap.airspace.safety.separation
    view = timed(f"reserve {len(keep_out)} legs", lambda: roadmap.without(keep_out, radius))
    rest = points[view.reachable][nearest_first(points[view.reachable])]
    paths = timed(f"paths for {len(rest) - 1:,} legs round them", lambda: view.paths(rest[:-1], rest[1:]))
    print(sum(path is not None and len(path) > 2 for path in paths), "of them are detours")


def distance_queries(airspace: Airspace, structure: Structure, points: Floats) -> None:
    """The same legs by our exact test, and by libigl at points 10 cm apart, which is not exact."""
    import igl

    a = points[np.random.default_rng(0).integers(len(points), size=20_000)]
    b = a + np.random.default_rng(1).normal(size=a.shape) * 3
    timed("20,000 legs, exact", lambda: airspace.mesh_clear(a, b, airspace.safety.clearance))
    stops = np.vstack([np.linspace(p, q, 2 + int(lengths(q - p) / 0.1)) for p, q in zip(a, b, strict=True)])
    tree = igl.AABB()
    tree.init(structure.vertices, structure.faces)
    timed(
        "the same, sampled, by libigl",
        lambda: tree.squared_distance(structure.vertices, structure.faces, stops),
    )


def district(count: int) -> tuple[Mission, Structure]:
    tower = box_triangles(np.array([[0.0, 0, 0], [28, 28, 32]]))
    for _ in range(10):
        tower = halved(tower)
    side = int(np.ceil(np.sqrt(count)))
    vertices = np.vstack(
        [tower.reshape(-1, 3) + 60 * np.array([k % side, k // side, 0]) for k in range(count)]
    )
    fleet = [
        {"name": f"d{k}", "autopilot": "px4", "pad": (8 * k, -30, 0), "endurance": 1500} for k in range(10)
    ]
    mission = Mission.model_validate({
        "site": {"latitude": 0, "longitude": 0, "altitude": 0},
        "structure": {"box": (1, 1, 1)},
        "inspection": {"distance": 5.2, "overlap": 0.3},
        "fleet": fleet,
    })  # fmt: skip
    return mission, Structure(vertices, np.arange(len(vertices)).reshape(-1, 3), len(vertices) // 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["site", "towers"])
    parser.add_argument("what", help="a mission file, or a number of towers")
    args = parser.parse_args()
    if args.kind == "towers":
        import resource

        survey(*district(int(args.what)))
        print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB (on Linux)")
        return
    mission = load_mission(Path(args.what))
    structure = load_structure(mission)
    roadmap, points = survey(mission, structure)
    replan(roadmap, points)
    distance_queries(roadmap.airspace, structure, points)


if __name__ == "__main__":
    main()
