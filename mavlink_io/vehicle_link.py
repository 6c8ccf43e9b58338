"""One drone, as the supervisor commands it."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mavlink_io.autopilots.control import Control
from mavlink_io.errors import LinkError, RefusedError
from mavlink_io.link.channel import Channel
from mavlink_io.link.sdk import FENCE, MISSION, Sdk
from mavlink_io.link.session import Session
from mavlink_io.missions.encoding import encode
from mavlink_io.missions.fence import Fence
from mavlink_io.missions.items import DEGREES_E7, Command, Encoded, Item
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.geodesy import to_geodetic
from planner.types import Vec3

_FORCE = 21196  # MAVLink's magic number for it
_AT_REST = 0.3  # m/s


class VehicleLink:
    """Calls block, one at a time, until the vehicle has confirmed them; else they raise `LinkError`.

    None of them overrules a pilot. `cancel`, `set_heartbeats` and `request_last_exposure` never block.
    """

    def __init__(self, mission: Mission, channel: Channel, control: Control, sdk: Sdk) -> None:
        self.channel, self.control = channel, control
        self._mission, self._sdk = mission, sdk
        self._drone, self._telemetry = channel.drone, channel.telemetry
        self._session: Session | None = None
        self._busy = threading.RLock()
        self._awaits_launch = False

    def wait_connected(self, seconds: float) -> None:
        """Wait so many wall seconds for a heartbeat. The first `Status` follows once it has a position."""
        with self._call():
            if not self.channel.wait(lambda: "HEARTBEAT" in self._telemetry.latest, seconds):
                raise LinkError(f"No heartbeat from {self._drone.name}. Check that it is on, and its `link`.")

    def hears_heartbeat(self, seconds: float) -> bool:
        """Whether a new one comes within so many seconds."""
        counts = self._telemetry.counts
        with self._call():
            before = counts["HEARTBEAT"]
            return self.channel.insist(lambda: None, lambda: counts["HEARTBEAT"] > before, seconds)

    def load(self, sortie: Sortie) -> None:
        """Replace the mission. Until this succeeds, the vehicle has none that Covey will fly."""
        encoded = encode(sortie, self._mission)
        with self.session() as session:
            with self.channel.changed:
                self._telemetry.loaded = None
            if len(encoded.items) > self._drone.item_capacity:
                raise RefusedError(f"{len(encoded.items)} items do not fit {self._drone.name}")
            self._check_autopilot()
            session.yield_to_pilot()
            if self._telemetry.mode == "mission":  # ArduPilot would follow each item as it arrives
                self.control.hold(session)
            session.store(encoded.items, MISSION, encoded.first_difference)
            self.control.rewind(session, encoded)
            with self.channel.changed:
                self._telemetry.loaded, self._telemetry.seq = encoded, encoded.first
            self._awaits_launch = not sortie.airborne

    def launch(self) -> None:
        """Arm and start the loaded sortie."""
        with self.session() as session:
            encoded = self._loaded()
            if not self._awaits_launch or encoded.waypoint_of(self._telemetry.seq) > 1:
                raise RefusedError(f"{self._drone.name} has no sortie from the ground that it has not flown")
            if self._telemetry.armed and self._telemetry.mode == "mission":
                return  # an earlier launch worked, though its confirmation was lost
            status = self._telemetry.status
            away = math.dist(status.position[:2], self._drone.pad[:2]) if status else math.inf
            if away > self._mission.safety.pad_radius:
                raise RefusedError(f"{self._drone.name} is not on its pad")
            self.control.launch(session)

    def hold(self) -> None:
        """Stop and hover. On a vehicle that already does, this only proves that it hears the station."""
        with self.session() as session:
            self._check_autopilot()
            self.control.hold(session)

    def resume(self) -> None:
        """Fly the loaded sortie on, straight from here to its current waypoint."""
        with self.session() as session:
            encoded = self._loaded()
            if not self._telemetry.armed:
                raise RefusedError(f"{self._drone.name} is on the ground")
            if self._telemetry.mode != "mission":
                self.control.resume(session, encoded)

    def go_to(self, position: Vec3) -> None:
        """Start along the straight line to a place, to hover there. The caller has checked that line."""
        latitude, longitude, altitude = to_geodetic(self._mission.site, position)
        with self.session() as session:
            self._check_autopilot()
            if self._telemetry.status is None or not self._telemetry.armed:
                raise RefusedError(f"{self._drone.name} is not known to be flying")
            altitude += self._telemetry.home_altitude - self._telemetry.pad_altitude
            self.control.go_to(
                session, round(latitude * DEGREES_E7), round(longitude * DEGREES_E7), float(altitude)
            )

    def force_disarm(self) -> None:
        """Stop the motors of a vehicle that believes it is flying. It must be on the ground."""
        with self.session() as session:
            session.yield_to_pilot()
            status = self._telemetry.status
            if status is None or status.speed > _AT_REST:
                raise RefusedError(f"{self._drone.name} is moving")
            session.command("disarm", Command.ARM, 0, _FORCE)
            session.confirm("disarm", lambda: not self._telemetry.armed)

    def upload_fence(self, fence: Fence) -> None:
        def difference(stored: list[Item]) -> str | None:
            same = [(item.x, item.y) for item in stored] == [(item.x, item.y) for item in fence.items]
            return None if same else "the fence differs"

        with self.session() as session:
            session.store(fence.items, FENCE, difference)

    def request_last_exposure(self) -> None:
        """ArduPilot repeats its last photo's report. PX4 cannot: its next photo's number shows the gap."""
        if self._drone.autopilot == "ardupilot":
            self._telemetry.camera.repeat_asked_at = self.channel.clock()
            self.channel.request("CAMERA_FEEDBACK")

    def set_heartbeats(self, on: bool) -> None:
        """Off, nothing at all is sent, so that the vehicle's link failsafe fires at a known time."""
        self.channel.silenced = not on

    def cancel(self) -> None:
        """Make the call in progress, if any, raise `CancelledError`."""
        with self.channel.changed:
            self.channel.cancelled = True
            self.channel.changed.notify_all()

    def close(self) -> None:
        """Returns once no call is inside MAVSDK any more."""
        self.channel.closed = True
        self.cancel()
        with self._busy:
            self._session = None

    @contextmanager
    def session(self) -> Iterator[Session]:
        """The vehicle to oneself, for exchanges of any kind."""
        with self._call():
            if self.channel.conflict:
                raise RefusedError(f"{self._drone.name} cannot be commanded: {self.channel.conflict}")
            self._session = self._session or self._open_session()
            yield self._session

    @contextmanager
    def _call(self) -> Iterator[None]:
        with self._busy:
            if self.channel.closed:
                raise LinkError(f"The link to {self._drone.name} is closed")
            self.channel.cancelled = False
            yield

    def _open_session(self) -> Session:
        deadline = time.monotonic() + 3
        while self.channel.system_id is not None and time.monotonic() < deadline:
            if vehicle := self._sdk.vehicle(self.channel.system_id):
                return Session(self.channel, vehicle)
            self.channel.wait(lambda: False, 0.005)
        raise LinkError(f"{self._drone.name} has not been heard")

    def _loaded(self) -> Encoded:
        if self._telemetry.loaded is None:
            raise RefusedError(f"{self._drone.name} holds no verified mission")
        return self._telemetry.loaded

    def _check_autopilot(self) -> None:
        """One autopilot's mode numbers and items mean something else to the other."""
        if self._telemetry.latest["HEARTBEAT"].autopilot != self.control.mav_autopilot:
            raise RefusedError(f"{self._drone.name} does not run {self._drone.autopilot}")
