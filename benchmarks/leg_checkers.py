"""Compare libraries for the last check of a route: libigl, python-fcl and Embree.

    python benchmarks/leg_checkers.py MISSION.yaml ...

Each judges random legs, of which half were moved to within 5 mm of the clearance. The planner's own exact
kernel is the reference. Prints a Markdown table.
"""

import argparse
import time
from pathlib import Path

import fcl
import numpy as np

from planner.final_check.surface import TOLERANCE, Surface
from planner.geometry.shapes import unit
from planner.geometry.sight import Sight
from planner.geometry.triangle_tree import TriangleTree
from planner.inputs.mission_file import load_mission
from planner.models.placement import load_structure

LEGS = 2000


def by_libigl(vertices, faces):
    """As the last check uses it."""
    surface = Surface(vertices, faces)
    return lambda a, b, clearance: surface.too_near(a, b, np.full(len(a), clearance))


def by_fcl(vertices, faces):
    """Each leg is a triangle of no width."""

    def body(points, corners):
        model = fcl.BVHModel()
        model.beginModel(len(points), len(corners))
        model.addSubModel(points, corners)
        model.endModel()
        return fcl.CollisionObject(model)

    structure = body(vertices, faces)

    def too_near(a, b, clearance):
        legs = (body(np.array([p, q, q]), np.array([[0, 1, 2]])) for p, q in zip(a, b, strict=True))
        return np.array([fcl.distance(structure, leg) < clearance for leg in legs])

    return too_near


def by_embree(vertices, faces):
    """Its Python binding only casts rays: 256 of them fill the tube round each leg."""
    sight, rng = Sight(vertices[faces]), np.random.default_rng(0)

    def too_near(a, b, clearance):
        bad = np.zeros(len(a), bool)
        for share in np.sqrt(np.linspace(0, 1, 256)):
            offset = share * clearance * unit(rng.normal(size=3))
            bad |= ~sight.sees(a + offset, np.zeros_like(a), b + offset)
        return bad

    return too_near


def random_legs(tree, clearance, rng):
    a = rng.uniform(tree.bounds[0] - 5, tree.bounds[1] + 5, (LEGS, 3))
    _, nearest = tree.nearest(a)
    away = unit(a - nearest)
    a[::2] = (nearest + away * (clearance + rng.uniform(-5e-3, 5e-3, (LEGS, 1))))[::2]
    along = unit(np.cross(away, rng.normal(size=a.shape)))
    return a - along * rng.uniform(0, 5, (LEGS, 1)), a + along * rng.uniform(0, 5, (LEGS, 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", type=Path, nargs="+")
    print("| Mission | Faces | Library | Build s | Check s | Passed wrongly | Refused wrongly |")
    print("|---" * 7 + "|")
    for path in parser.parse_args().missions:
        mission = load_mission(path)
        structure, clearance = load_structure(mission), mission.safety.clearance
        tree = TriangleTree(structure.vertices[structure.faces])
        a, b = random_legs(tree, clearance, np.random.default_rng(0))
        room = tree.gaps(a, b) - clearance
        for name, build in (("libigl", by_libigl), ("python-fcl", by_fcl), ("Embree", by_embree)):
            start = time.perf_counter()
            too_near = build(structure.vertices, structure.faces)
            built = time.perf_counter()
            bad = too_near(a, b, clearance)
            wrong = (~bad & (room < -TOLERANCE)).sum(), (bad & (room > TOLERANCE)).sum()
            print(
                f"| {path.stem} | {len(structure.faces):,} | {name} | {built - start:.2f} "
                f"| {time.perf_counter() - built:.2f} | {wrong[0]} | {wrong[1]} |"
            )


if __name__ == "__main__":
    main()
