"""The file that describes a running fleet, to its own processes and to any that joins it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from sitl.ground import Ground
from sitl.spec import Fault, FleetSpec, Hardware, Radio, VehicleSpec, Weather

MANIFEST = "simulation.json"


class Manifest(NamedTuple):
    spec: FleetSpec  # with every link filled in
    state: Path  # of the `SharedState`


def write_manifest(manifest: Manifest) -> None:
    fields = {"spec": asdict(manifest.spec), "state": manifest.state}
    (manifest.spec.out / MANIFEST).write_text(json.dumps(fields, default=str), encoding="utf-8")


def read_manifest(folder: Path) -> Manifest:
    fields = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    spec = fields["spec"]
    spec |= {
        "origin": tuple(spec["origin"]),
        "vehicles": tuple(map(_vehicle, spec["vehicles"])),
        "faults": tuple(Fault(**each) for each in spec["faults"]),
        "radio": spec["radio"] and Radio(**spec["radio"]),
        "weather": Weather(**spec.get("weather", {})),
        "out": folder,
    }
    return Manifest(FleetSpec(**spec), Path(fields["state"]))


def _vehicle(fields: dict[str, Any]) -> VehicleSpec:
    ground = fields.get("ground")
    if ground is not None:
        ground = Ground(**ground | {"heights": tuple(map(tuple, ground["heights"]))})
    fields |= {
        "pad": tuple(fields["pad"]),
        "ground": ground,
        "hardware": Hardware(**fields.get("hardware", {})),
    }
    return VehicleSpec(**fields)
