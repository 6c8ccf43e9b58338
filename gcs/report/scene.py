"""The data behind the report's 3D view."""

import base64
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gcs.record.album import Check
from gcs.record.board import Board
from gcs.report.gallery import Gallery
from gcs.report.hatching import hatching
from gcs.report.markup import Html
from gcs.report.thinning import thin
from planner.domain.structure import Structure
from planner.solids.sweep import Sweep

MAX_FACES = 80_000  # what a browser turns smoothly without a graphics card


def scene_json(board: Board, structure: Structure, solids: Sequence[Sweep], gallery: Gallery | None) -> Html:
    """JSON that is safe inside a script element. Arrays of points are base64 of little-endian float32."""
    plan, survey = board.plan, board.plan.survey
    split = structure.inspected_faces
    gaps = survey.coverage.gaps if survey.coverage else ()
    positions, owners = np.array([view.position for view in survey.viewpoints]), np.array(board.owners)
    check = gallery.album.check if gallery else Check()
    scene = {
        "structure": _mesh(structure, slice(split), MAX_FACES),
        "obstacles": _mesh(structure, slice(split, None), MAX_FACES // 4),
        "solid": _packed(hatching(solids, np.vstack([sortie.path for sortie in plan.sorties]))),
        "noFly": plan.mission.safety.no_fly,
        "drones": [
            {
                "name": drone.name,
                "pad": drone.pad,
                "routes": [_packed(sortie.path) for sortie in plan.sorties_of(drone.name)],
                "trails": [_packed(trail) for trail in board.drones[drone.name].trails],
                "photos": _packed(positions[owners == index]),
            }
            for index, drone in enumerate(plan.mission.fleet)
        ],
        "gaps": _packed([point for gap in gaps for point in gap.points or (gap.centre,)]),
        "leftOut": _packed([left.position for left in survey.left_out]),
        "closePasses": _packed([close.position for close in plan.close_passes]),
        "missed": _packed([] if board.started is None else positions[~np.frombuffer(board.taken, bool)]),
        "holes": _packed(check.holes),
        "retakes": _packed(positions[list(check.retakes)]),
        "visits": gallery.visits if gallery else [],
    }
    return Html(json.dumps(scene, separators=(",", ":")).replace("<", "\\u003c"))


def _mesh(structure: Structure, part: slice, limit: int) -> dict[str, Any]:
    vertices, faces = thin(structure.vertices, structure.faces[part], limit)
    return {"vertices": _packed(vertices), "faces": _packed(faces, "<u4")}


def _packed(values: ArrayLike, kind: str = "<f4") -> str:
    return base64.b64encode(np.asarray(values, dtype=kind).tobytes()).decode()
