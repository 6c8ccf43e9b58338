"""A recorded flight and its model, opened from the output folder."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gcs.output.folder import PLAN, STRUCTURE
from gcs.output.stl import read_structure
from gcs.record.board import Board
from gcs.record.entries import Entry
from gcs.record.journal import JOURNAL, read_journal
from planner.airspace.airspace import Airspace
from planner.domain.plan import Plan
from planner.domain.structure import Structure
from planner.errors import CoveyError, InputError
from planner.fingerprint import fingerprint
from planner.geometry.shapes import unit
from planner.geometry.sight import Sight
from planner.models.placement import load_structure
from planner.plan_store import load_plan
from planner.types import Floats, Ints
from planner.viewpoints.poses import camera_axes


@dataclass(frozen=True)
class Visit:
    folder: Path
    plan: Plan
    entries: list[Entry]
    board: Board

    @cached_property
    def structure(self) -> Structure:
        """From the model itself if it is still there and unchanged, else from the folder's copy."""
        with suppress(CoveyError):
            if fingerprint(self.plan.mission) == self.plan.fingerprint:
                return load_structure(self.plan.mission)
        return read_structure(self.folder / STRUCTURE)

    @cached_property
    def airspace(self) -> Airspace | None:
        """None if the folder's copy of the model does not tell solid from air."""
        with suppress(CoveyError):
            return Airspace(self.plan.mission, self.structure)
        return None

    @cached_property
    def sight(self) -> Sight:
        return Sight(self.structure.vertices[self.structure.faces])

    @property
    def tangents(self) -> tuple[float, float]:
        """Of half the camera's angle across, and down."""
        across, down = np.tan(np.radians(self.plan.mission.inspection.field_of_view) / 2).tolist()
        return across, down

    def look(self, pose: Floats, across: Floats, down: Floats) -> tuple[Floats, Floats, Ints]:
        """Rays through a grid of tangents, row by row: their directions, metres and faces (-1: none)."""
        ahead, right, up = camera_axes(pose[3:4], pose[4:5])[0]
        rays = unit((ahead + across[None, :, None] * right - down[:, None, None] * up).reshape(-1, 3))
        return rays, *self.sight.first_hits(np.tile(pose[:3], (len(rays), 1)), rays)


def open_visit(folder: Path) -> Visit:
    if not (folder / JOURNAL).is_file():
        raise InputError(folder, "", "it holds no flight", "Name the output folder of `covey fly`.")
    plan, entries = load_plan(folder / PLAN), read_journal(folder)
    try:
        return Visit(folder, plan, entries, Board(plan, entries))
    except LookupError as error:
        cure = "Put back the plan.json that was flown."
        raise InputError(folder / JOURNAL, "", "this flight is not of the folder's plan", cure) from error
