"""What is drawn over the structure: a plan's routes, or a flight as it stands."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from gcs.record.board import Board, DroneState
from gcs.report.phrases import printable
from gcs.screens.map.canvas import Canvas, Stroke
from gcs.screens.map.viewport import PLAN
from gcs.screens.themes import drone_style
from planner.domain.plan import Plan
from planner.types import Floats, Segment, Vec3

ARROWS = "↑↗→↘↓↙←↖"
RECENT_TRAIL = 20.0  # metres behind each drone
WHOLE_TRAIL = 3000  # points behind the selected one
LEGS_AHEAD = 3  # of each drone; the selected one shows its whole sortie
ON_PAD = 3.0  # metres
MARKED_GAPS = 12  # the largest; the report has them all
NAMED_FLEET = 4  # a larger fleet goes by numbers alone


def _points(points: Sequence[Vec3]) -> Floats:
    return np.array(points, dtype=float).reshape(-1, 3)


def _legs(paths: Iterable[Sequence[Vec3]]) -> Floats:
    """(k, 2, 3)."""
    return np.array([leg for path in paths for leg in pairwise(path)], dtype=float).reshape(-1, 2, 3)


def _behind(drone: DroneState) -> Floats:
    if drone.status is None or not drone.status.armed:
        return _legs([])
    path, length = [drone.status.position], 0.0
    for point in reversed(drone.trails[-1]):
        if length > RECENT_TRAIL:
            break
        length += math.dist(path[-1], point)
        path.append(point)
    return _legs([path])


class Scene:
    """The pads, and the ground that every scene shares."""

    legend = ""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.selected: int | None = None  # a drone, by its place in the fleet
        self.viewpoints = _points([view.position for view in plan.survey.viewpoints])
        self.routes = [_legs(s.path for s in plan.sorties_of(drone.name)) for drone in plan.mission.fleet]
        job = np.vstack([[drone.pad for drone in plan.mission.fleet], *(r[:, 0] for r in self.routes)])
        self.extent = np.array([job.min(axis=0), job.max(axis=0)])

    def paint(self, canvas: Canvas) -> None:
        for index, drone in enumerate(self.plan.mission.fleet):
            canvas.label(drone.pad, f"H{index + 1}", f"bold {drone_style(index)}")

    def keep_out(self) -> list[Segment]:
        return []

    def paint_backdrop(self, canvas: Canvas) -> None:
        """What stays the same until the view or `keep_out` changes."""
        if keep_out := self.keep_out():
            canvas.keep_out(np.array(keep_out), self.plan.mission.safety.separation)
        for box in self.plan.mission.safety.no_fly:
            corners = [[box[bits >> axis & 1][axis] for axis in range(3)] for bits in range(8)]
            edges = [(corners[a], corners[a | bit]) for a in range(8) for bit in (1, 2, 4) if not a & bit]
            canvas.lines([(np.array(edges), "$error")], every=2)

    def _per_drone(self, shapes: Callable[[int], Floats], effect: str = "") -> list[Stroke]:
        """A stroke for each drone, or only for the selected one."""
        shown = range(len(self.routes)) if self.selected is None else [self.selected]
        return [(shapes(index), effect + drone_style(index)) for index in shown]


class RouteScene(Scene):
    legend = "H pad ! gap × left out"

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        coverage = plan.survey.coverage
        gaps = sorted(coverage.gaps if coverage else (), key=lambda gap: -gap.area)
        self._gaps = _points([gap.centre for gap in gaps[:MARKED_GAPS]])
        self._left_out = _points([left.position for left in plan.survey.left_out])

    def paint(self, canvas: Canvas) -> None:
        canvas.lines(self._per_drone(self.routes.__getitem__))
        if self.selected is None:
            canvas.marks([(self._left_out, "bold $warning")], "×")
            canvas.marks([(self._gaps, "bold $error")], "!")
        super().paint(canvas)


class FlightScene(Scene):
    legend = "○to do •done ╱keep-out"

    def __init__(self, board: Board) -> None:
        super().__init__(board.plan)
        self.board = board

    def keep_out(self) -> list[Segment]:
        return [
            leg for drone in self.board.drones.values() if drone.keep_out for leg in drone.keep_out.segments
        ]

    def paint(self, canvas: Canvas) -> None:
        board, drones = self.board, list(self.board.drones.values())
        canvas.lines(self._per_drone(lambda index: self._ahead(drones[index])), every=3)
        if self.selected is not None:
            trails = drones[self.selected].trails[-3:]
            canvas.lines(self._per_drone(lambda _: _legs(trail[-WHOLE_TRAIL:] for trail in trails)))
        taken = np.frombuffer(board.taken, dtype=bool)
        owners = np.where(taken, -1, board.owners)
        canvas.marks([(self.viewpoints[taken], "$soft")], "•")
        canvas.marks(self._per_drone(lambda index: self.viewpoints[owners == index]), "○")
        canvas.lines(self._per_drone(lambda index: _behind(drones[index]), "bold "))
        super().paint(canvas)
        for drone in sorted(drones, key=lambda drone: (drone.phase == "lost", drone.index == self.selected)):
            self._paint_drone(canvas, drone)

    def _ahead(self, drone: DroneState) -> Floats:
        status = drone.status
        if not (drone.sorties and status and status.armed and status.waypoint is not None):
            return _legs([])
        end = None if drone.index == self.selected else status.waypoint + LEGS_AHEAD
        ahead = drone.sorties[0].waypoints[status.waypoint : end]
        return _legs([[status.position, *(waypoint.position for waypoint in ahead)]])

    def _paint_drone(self, canvas: Canvas, drone: DroneState) -> None:
        if drone.status is None:
            return
        pad = self.plan.mission.fleet[drone.index].pad
        text, ink = str(drone.index + 1), f"bold reverse {drone_style(drone.index)}"
        if drone.phase in ("lost", "down"):
            text, ink = f"{text} {drone.phase.upper()}", "bold reverse $error"
        elif not drone.status.armed and math.dist(drone.status.position, pad) < ON_PAD:
            canvas.label(pad, f"H{text}", ink)
            return
        elif drone.status.armed:
            text += ARROWS[round(drone.status.yaw / 45) % 8] if canvas.viewport.side is PLAN else " "
            roomy = len(self.routes) <= NAMED_FLEET and canvas.viewport.columns > 50
            text += printable(drone.name)[:10] if roomy or drone.index == self.selected else ""
        canvas.label(drone.status.position, text.rstrip(), ink, pinned=True)


class FlownScene(Scene):
    legend = "H pad  ○ not taken"

    def __init__(self, board: Board) -> None:
        super().__init__(board.plan)
        self._flown = [_legs(drone.trails) for drone in board.drones.values()]
        self._missed = self.viewpoints[~np.frombuffer(board.taken, dtype=bool)]

    def paint(self, canvas: Canvas) -> None:
        canvas.lines(self._per_drone(self._flown.__getitem__))
        canvas.marks([(self._missed, "bold $error")], "○")
        super().paint(canvas)
