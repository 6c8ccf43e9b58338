"""What each vehicle held before Covey changed it, kept on disk until it has been put back."""

import json
import os
import threading
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pydantic import TypeAdapter

from mavlink_io.errors import LinkError
from mavlink_io.link.sdk import FENCE, MISSION
from mavlink_io.link.session import Session
from mavlink_io.missions.items import Item
from planner.errors import InputError

RESTORE = "restore.json"
FORMAT, VERSION = "covey-restore", 1


@dataclass
class Original:
    drone: str
    vehicle: str  # its identity: another aircraft may be flown under the same name
    parameters: dict[str, float] = field(default_factory=dict)
    fence: list[Item] | None = None  # None: not read, and so not changed
    mission: list[Item] | None = None


class RestoreRecord:
    """The first value saved for anything is kept, so that a second preflight cannot save Covey's own."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / RESTORE
        self.originals = _read(self.path) if self.path.exists() else []
        self._lock = threading.RLock()

    def save_parameters(self, session: Session, names: Iterable[str]) -> None:
        original, values = self._original(session), {}
        for name in names:
            if name not in original.parameters:
                reads = (session.read_parameter(name) for _ in range(3))
                if (value := next((value for value in reads if value is not None), None)) is None:
                    raise LinkError(f"{session.drone.name}'s {name} could not be read, so nothing is set")
                values[name] = value
        with self._lock:
            original.parameters |= values
            self._write()

    def save_items(self, session: Session) -> None:
        original = self._original(session)
        if original.fence is None:
            fence, mission = (
                session.download(kind) if session.count(kind) else [] for kind in (FENCE, MISSION)
            )
            with self._lock:
                original.fence, original.mission = fence, mission
                self._write()

    def put_back(self, session: Session) -> Original | None:
        """Returns what was put back and read back, or None if nothing is recorded for this vehicle."""
        if session.telemetry.armed:
            raise LinkError(f"{session.drone.name} is armed, so it is left alone")
        if (original := self._find(_identity(session), session.drone.name)) is None:
            return None
        for kind, items in ((FENCE, original.fence), (MISSION, original.mission)):
            if items is not None:
                _store(session, kind, items)
        for name, value in original.parameters.items():
            session.write_parameter(name, value)
        with self._lock:
            self.originals.remove(original)
            self._write()
        return original

    def _find(self, vehicle: str, drone: str) -> Original | None:
        return next((each for each in self.originals if (each.vehicle, each.drone) == (vehicle, drone)), None)

    def _original(self, session: Session) -> Original:
        vehicle, drone = _identity(session), session.drone.name
        with self._lock:
            if (original := self._find(vehicle, drone)) is None:
                self.originals.append(original := Original(drone, vehicle))
            return original

    def _write(self) -> None:
        draft = self.path.with_name(f".{RESTORE}.part")
        stored = {"format": FORMAT, "version": VERSION, "vehicles": list(map(asdict, self.originals))}
        try:
            if not self.originals:
                self.path.unlink(missing_ok=True)
                return
            with draft.open("w", encoding="utf-8") as file:
                json.dump(stored, file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
        except OSError as error:
            cure = "Free some space: no vehicle is changed until its old values are saved."
            raise InputError(self.path, "", f"cannot be written ({error.strerror})", cure) from error


def _read(path: Path) -> list[Original]:
    try:
        stored = json.loads(path.read_bytes())
        if (stored["format"], stored["version"]) != (FORMAT, VERSION):
            problem = f"format {stored['version']} is not known to this Covey"
            raise InputError(path, "version", problem, "Upgrade Covey.")
        return TypeAdapter(list[Original]).validate_python(stored["vehicles"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        cure = "It holds the vehicles' own settings: mend it, or move it away and set them back by hand."
        raise InputError(path, "", "cannot be read, or is damaged", cure) from error


def _identity(session: Session) -> str:
    version = session.channel.fresh("AUTOPILOT_VERSION")
    if version is None:
        raise LinkError(f"{session.drone.name} does not say which vehicle it is")
    serial = bytes(version.uid2).rstrip(b"\0").hex() or f"{version.uid:x}"
    return f"{session.drone.autopilot} {session.channel.system_id} {serial}"


def _store(session: Session, kind: int, items: list[Item]) -> None:
    first = kind == MISSION and session.drone.autopilot == "ardupilot"  # item 0 is wherever its home is now

    def difference(stored: list[Item]) -> str | None:
        pairs = zip(items[first:], stored[first:], strict=False)
        return None if len(stored) == len(items) and all(a.matches(b) for a, b in pairs) else "they differ"

    if items:
        session.store(items, kind, difference)
    else:
        session.clear(kind)
