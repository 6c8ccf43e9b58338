"""Seeded sites whose true shape is known, though their models leave it open. The audit uses shapely alone.

Every true solid is a prism: a profile in an upright plane, drawn out sideways.
"""

import math
import random
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from tests.support.missions import box_mission
from tests.support.shapes import along, block, sheet

FAR = 2000
KINDS = ("town", "pit", "gorge", "hall")


@dataclass
class Prism:
    profile: list  # (u, z)
    u_axis: int = 1  # 0 or 1; it is drawn out along the other
    span: tuple = (-FAR, FAR)

    def distance(self, points):
        flat = shapely.distance(shapely.Polygon(self.profile), shapely.points(points[:, [self.u_axis, 2]]))
        across = points[:, 1 - self.u_axis]
        return np.hypot(flat, np.maximum(np.maximum(self.span[0] - across, across - self.span[1]), 0))


def land(profile, u_axis=1):
    """All under this line, which runs on level at both ends."""
    return Prism([(-FAR, -FAR), (-FAR, profile[0][1]), *profile, (FAR, profile[-1][1]), (FAR, -FAR)], u_axis)


def strip(profile, x0, x1):
    return np.concatenate([sheet((x0, *a), (x1, *a), (x1, *b), (x0, *b)) for a, b in pairwise(profile)])


def house(x0, x1, profile, floor):
    """`profile` runs from one foot over the roof to the other."""
    ends = [[(x, *profile[0]), (x, *a), (x, *b)] for x in (x0, x1) for a, b in pairwise(profile[1:])]
    return np.concatenate([strip(profile + profile[:1] * floor, x0, x1), np.array(ends, float)])


def town(rng):
    parts, solids, x = [], [], 0.0
    for _ in range(rng.randint(2, 3)):
        width, y = rng.choice((6, 8, rng.uniform(5, 10))), 0.0
        for _ in range(rng.randint(1, 3)):
            depth, eaves = rng.choice((6, 8, rng.uniform(5, 10))), rng.randint(6, 11)
            profile = [
                (y, 0),
                (y, eaves),
                (y + depth / 2, eaves + rng.randint(1, 3)),
                (y + depth, eaves),
                (y + depth, 0),
            ]
            parts.append(house(x, x + width, profile, floor=rng.random() < 0.7))
            solids.append(Prism(profile, span=(x, x + width)))
            y += depth + rng.choice((0, 2, 4, 5, rng.uniform(1, 9)))
        x += width + rng.choice((0, 2, 4, 5, rng.uniform(1, 9)))
    return parts, solids, (0, -18, 0), None


def benches(rng, start, steps):
    """A line that rises from z = 0 at `start`, in faces of 45 to 90 degrees."""
    line = [(start, 0.0)]
    for step in range(steps):
        rise, slope = rng.uniform(5, 10), rng.choice((90, 79, rng.uniform(45, 89)))
        u, z = line[-1]
        line.append((u + rise / math.tan(math.radians(slope)), z + rise))
        line.append((line[-1][0] + (rng.uniform(2, 6) if step < steps - 1 else 30), z + rise))
    return line


def pit(rng):
    """Square, or one face of a quarry. The pads are on its floor or its rim."""
    line, on_rim = benches(rng, rng.uniform(20, 24), rng.randint(1, 3)), rng.random() < 0.5
    edge, top = line[-2]
    pad = (0, edge + 14, top) if on_rim else (0, 0, 0)
    if rng.random() < 0.5:
        half = rng.uniform(14, 22)
        return (
            [strip([(-15, 0), *line], -half, half)],
            [land(line)],
            pad,
            [(-half, 15, -1), (half, edge + 3, top + 1)],
        )
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)]
    parts = [sheet(*[(line[0][0] * x, line[0][0] * y, 0) for x, y in corners[:4]])]
    for (r0, z0), (r1, z1) in pairwise(line):
        parts += [
            sheet((r0 * a, r0 * b, z0), (r0 * c, r0 * d, z0), (r1 * c, r1 * d, z1), (r1 * a, r1 * b, z1))
            for (a, b), (c, d) in pairwise(corners)
        ]
    both = [(-u, z) for u, z in reversed(line)] + line
    return parts, [land(both, 0), land(both, 1)], pad, [(0, 10, -1), (edge + 3, edge + 3, top + 1)]


def gorge(rng):
    """With a bridge, and the pads on the rim."""
    line, half = benches(rng, rng.uniform(8, 14), rng.randint(1, 3)), rng.uniform(14, 30)
    (edge, top), both = line[-2], [(-u, z) for u, z in reversed(line)] + line
    boxes = [((-3, -edge - 2, top - 1), (3, edge + 2, top + 1)), ((-1.5, -1, -1), (1.5, 1, top - 1))]
    solids = [
        Prism([(a[1], a[2]), (b[1], a[2]), (b[1], b[2]), (a[1], b[2])], span=(a[0], b[0])) for a, b in boxes
    ]
    reach = rng.choice((5, half))
    region = [(-reach, -edge - 3, -1), (reach, edge + 3, top + 2)]
    return (
        [strip(both, -half, half), *(block(*box) for box in boxes)],
        [land(both), *solids],
        (0, -edge - 16, top),
        region,
    )


def hall(rng):
    """It has no floor, and the slope that it stands on is not modelled."""
    half, slope = rng.uniform(8, 14), rng.choice((-1, 1)) * rng.uniform(0.1, 0.4)
    ground = [(y, slope * y + abs(slope) * half) for y in (-half - 25, -half, half, half + 25)]
    eaves = 2 * abs(slope) * half + rng.uniform(5, 10)
    roof = [(-half, eaves), (0, eaves + rng.choice((0, rng.uniform(1, 5)))), (half, eaves)]
    span, y = (-rng.uniform(6, 14), rng.uniform(6, 14)), -half - 12
    solids = [land(ground), Prism([(-half, -FAR), *roof, (half, -FAR)], span=span)]
    return (
        [house(*span, [ground[1], *roof, ground[2]], floor=False)],
        solids,
        (0, y, slope * y + abs(slope) * half),
        None,
    )


def write_obj(path, triangles):
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in np.reshape(triangles, (-1, 3)).tolist()]
    lines += [f"f {k} {k + 1} {k + 2}" for k in range(1, len(lines), 3)]
    path.write_text("\n".join(lines) + "\n")
    return path


class TrueSite:
    def __init__(self, seed, folder):
        rng = random.Random(seed)
        self.kind = KINDS[seed % len(KINDS)]
        parts, self.solids, (x, y, z), region = globals()[self.kind](rng)
        heading = rng.choice((0, 90, rng.uniform(-1, 1), rng.uniform(0, 360), rng.uniform(0, 360)))
        cos, sin = math.cos(math.radians(heading)), math.sin(math.radians(heading))
        self._turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        clearance = rng.choice((2.5, 2.5, 2, 3, rng.uniform(1.5, 4)))
        separation = rng.choice((5, 4, rng.uniform(2.5, 6)))
        distance = rng.choice((clearance, 2 * clearance, rng.uniform(4, 7)))

        triangles = np.concatenate(parts)
        for triangle in triangles:  # winding means nothing
            triangle[:] = triangle[:: rng.choice((1, -1))].copy()
        mesh = write_obj(folder / f"site{seed}.obj", triangles)
        inspection = {"distance": distance, "overlap": 0.1, "camera": {"fov": (90, 70)}}
        if region:
            corners = np.array([(a[0], b[1], a[2]) for a in region for b in region]) @ self._turn
            inspection["region"] = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        pads = np.array([(x + side * (separation / 2 + 0.5), y, z) for side in (-1, 1)]) @ self._turn
        fleet = [
            {"name": name, "autopilot": autopilot, "pad": pad, "endurance": 1500, "batteries": 20}
            for name, autopilot, pad in zip(
                ("alpha", "bravo"), ("px4", "ardupilot"), pads.tolist(), strict=True
            )
        ]
        self.mission = box_mission(
            structure={"box": None, "mesh": mesh, "origin": (0, 0, 0), "heading": heading},
            inspection=inspection,
            safety={"clearance": clearance, "separation": separation},
            fleet=fleet,
        )

    def least_room(self, plan):
        """Metres beyond the clearance, at the worst place between the gates; and that place in the model."""
        points = np.vstack([along(np.array(s.path[1:-1]), 0.1) for s in plan.sorties]) @ self._turn.T
        distance = np.min([solid.distance(points) for solid in self.solids], axis=0)
        return distance.min() - self.mission.safety.clearance, points[distance.argmin()].round(1).tolist()
