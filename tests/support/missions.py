"""Small missions around a box, built without touching the disk."""

from pathlib import Path

import yaml

from planner.domain.mission import Mission
from planner.inputs.mission_file import revise

EXAMPLES = Path(__file__).resolve().parents[2] / "missions"
NAMES = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")


def box_mission(drones=2, box=(10, 8, 6), *, autopilot=None, each=None, **sections):
    """A box centred on the origin, with pads 8 m apart in a row 16 m south of it.

    Autopilots alternate, PX4 first, unless one is named. `each` changes every drone, and
    `sections` merge into the mission: `box_mission(3, each={"batteries": 1}, planning={"robust": False})`.
    """
    fleet = [
        {
            "name": NAMES[index],
            "autopilot": autopilot or ("px4", "ardupilot")[index % 2],
            "pad": (8 * index - 4 * (drones - 1), -box[1] / 2 - 16, 0),
            "endurance": 1200,
            "range": 3000,
            "batteries": 2,
        }
        | (each or {})
        for index in range(drones)
    ]
    if {"points", "max_face_area"} & sections.get("inspection", {}).keys():
        sections["inspection"] = {"overlap": None} | sections["inspection"]
    mission = Mission(
        site={"latitude": 47.3977, "longitude": 8.5456, "altitude": 488},
        structure={"box": box},
        inspection={"distance": 6, "overlap": 0.2, "camera": {"fov": (74, 53)}},
        fleet=[{"name": "alpha", "autopilot": "px4", "pad": (0, 0, 0), "endurance": 1}],
    )
    return revise(mission, {"fleet": fleet} | sections)


def mesh_mission(mesh, *, drones=2, **structure):
    """The same fleet beside a model file."""
    return box_mission(drones, structure={"box": None, "mesh": mesh, **structure})


def write_mission(folder, mission):
    """Save it as `mission.yaml`, and return that path."""
    path = Path(folder) / "mission.yaml"
    values = mission.model_dump(mode="json", exclude_none=True)
    path.write_text(yaml.safe_dump(values, sort_keys=False, default_flow_style=None), encoding="utf-8")
    return path
