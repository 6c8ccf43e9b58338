"""What a file in the list holds."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from gcs.record.entries import Event, Finished, Launched, Opened, Photographed
from gcs.record.journal import read_journal
from gcs.report.phrases import clock, count, overlap, subject
from gcs.screens.picker.catalogue import Item
from planner.domain.mission import Inspection
from planner.inputs.mission_file import load_mission
from planner.inputs.text import open_checked
from planner.models.suffixes import size_limit


@dataclass(frozen=True)
class Preview:
    facts: list[tuple[str, str, str]]  # each a name, a value and a remark
    hint: str
    unfinished: bool = False  # a real flight whose drones may still be in the air


def preview(item: Item) -> Preview:
    """Blocks. Raises what is wrong with the file."""
    return {"flight": _flight, "model": _model}.get(item.kind, _mission)(item.path)


def _model(path: Path) -> Preview:
    """Without reading it, which may take a while."""
    with open_checked(path, size_limit(path), "model file"):
        status = path.stat()
    size = f"{status.st_size / 1e6:,.1f} MB" if status.st_size >= 1e5 else f"{status.st_size / 1e3:.1f} kB"
    facts = [("Model", path.suffix[1:].upper(), size)]
    return Preview(facts, "Enter starts a mission from it, and asks what the file does not say.")


def _flight(folder: Path) -> Preview:
    entries = read_journal(folder)
    opened = next((entry for entry in entries if isinstance(entry, Opened)), None)
    marks = [entry for entry in entries if isinstance(entry, Launched | Finished)]
    if opened is None or not marks:
        return Preview([("Result", "never launched", "")], "Enter shows what was recorded.")
    last, photos = marks[-1], {entry.viewpoint for entry in entries if isinstance(entry, Photographed)}
    result = "did not finish"
    if isinstance(last, Finished):
        result = f"{count(len(last.remaining), 'photo')} missing" if last.remaining else "complete"
    alarms = sum(isinstance(entry, Event) and entry.level == "alarm" for entry in entries)
    facts = [
        ("Flown", f"{datetime.fromtimestamp(opened.utc):%Y-%m-%d %H:%M}", "simulated" * opened.simulated),
        ("Result", result, count(alarms, "alarm")),
        ("Photos", f"{len(photos):,}", f"in {clock(entries[-1].time - marks[0].time)}"),
    ]
    if isinstance(last, Launched) and not opened.simulated:
        return Preview(facts, "Its drones may still be in the air: u picks the flight up.", unfinished=True)
    return Preview(facts, "Enter replays it, and o opens its report.")


def _mission(path: Path) -> Preview:
    mission = load_mission(path)
    safety = mission.safety
    facts = [
        ("Structure", subject(mission), ""),
        ("Site", f"{mission.site.latitude:.4f}, {mission.site.longitude:.4f}", ""),
        ("Photos", *_photos(mission.inspection)),
        ("Clearance", f"{safety.clearance:g} m", f"separation {safety.separation:g} m"),
        ("", "", ""),
    ]
    for index, drone in enumerate(mission.fleet):
        batteries = count(drone.batteries, "battery", "batteries")
        facts.append(("" if index else "Fleet", drone.name, f"{drone.autopilot}, {batteries}"))
    return Preview(facts, "Enter plans it. Nothing flies until you confirm a launch.")


def _photos(inspection: Inspection) -> tuple[str, str]:
    if inspection.points is not None:
        return inspection.points.name, ""
    how = overlap(inspection.overlaps) if inspection.overlaps else "one per face"
    return f"from {inspection.stand_off or 0:.3g} m", how
