"""Preflight: every check for every drone, and setting the parameters that cure them."""

from concurrent.futures import ThreadPoolExecutor

from mavlink_io.errors import LinkError
from mavlink_io.failsafe import Failsafe
from mavlink_io.fleet_link import FleetLink
from mavlink_io.link.sdk import RALLY
from mavlink_io.link.session import Session
from mavlink_io.missions.fence import make_fence
from mavlink_io.preflight import state_checks
from mavlink_io.preflight.parameters import SETUPS, Parameters, all_needs, demands_on
from mavlink_io.preflight.result import Check, Preflight
from mavlink_io.preflight.setup_checks import SetupChecks
from mavlink_io.preflight.state_checks import Verdict
from mavlink_io.preflight.ways_home import WaysHome
from planner.airspace.airspace import Airspace
from planner.domain.mission import Drone
from planner.domain.plan import Plan

_HEARD_SECONDS = 4.0


def run_preflight(link: FleetLink, plan: Plan, airspace: Airspace) -> Preflight:
    """Uploads the geofence, and changes no parameter. A link that fails is a failed check, not an error."""
    ways = WaysHome(plan, airspace)
    inspections = [_Inspection(link, drone, plan, ways) for drone in plan.mission.fleet]
    with ThreadPoolExecutor(len(inspections)) as pool:
        list(pool.map(_Inspection.run, inspections))
    return Preflight(
        checks=tuple(check for each in inspections for check in each.checks),
        failsafes={each.drone.name: each.failsafe for each in inspections if each.failsafe},
    )


def apply_fixes(link: FleetLink, preflight: Preflight) -> None:
    """Set and read back every parameter that was offered. Only call it with the operator's consent."""
    fixes: dict[str, dict[str, float]] = {}
    for check in preflight.checks:
        if check.fixes:
            fixes.setdefault(check.drone, {}).update(check.fixes)

    def fix(drone: str) -> None:
        with link.vehicle(drone).session() as session:
            if session.telemetry.armed:
                raise LinkError(f"{drone} is armed, so its parameters are left alone")
            for name, value in fixes[drone].items():
                session.write_parameter(name, value)

    with ThreadPoolExecutor(max(len(fixes), 1)) as pool:
        list(pool.map(fix, fixes))


class _Inspection:
    """Of one drone. It stops at the first failure that makes the rest meaningless."""

    def __init__(self, link: FleetLink, drone: Drone, plan: Plan, ways: WaysHome) -> None:
        self.drone = drone
        self.checks: list[Check] = []
        self.failsafe: Failsafe | None = None
        self._link, self._plan, self._ways = link, plan, ways
        self._vehicle = link.vehicle(drone.name)
        self._channel = self._vehicle.channel
        self._demands = demands_on(drone, plan, ways)

    def run(self) -> None:
        channel = self._channel
        try:
            if not self._add("Link", self._is_heard()):
                return
            if not self._add(
                "System id", state_checks.system_id(channel, self._link.strangers(self.drone.name))
            ):
                return
            with self._vehicle.session() as session:
                if self._add("Autopilot", state_checks.autopilot(channel)):
                    self._check_state()
                    self._check_setup(session)
                    if not session.telemetry.armed:
                        self._check_storage(session)
        except LinkError as error:
            cure = "Check that the link carries both ways, and check again."
            self.checks[:1] = [Check(self.drone.name, "Link", "fail", str(error), cure)]

    def _add(self, name: str, verdict: Verdict) -> bool:
        self.checks.append(Check(self.drone.name, name, *verdict))
        return verdict[0] != "fail"

    def _is_heard(self) -> Verdict:
        if self._vehicle.hears_heartbeat(_HEARD_SECONDS):
            return "pass", "It is heard", ""
        others = ", ".join(map(str, self._link.strangers(self.drone.name)))
        if others:
            return "fail", f"Its link carries only system {others}", "Correct its `system_id` or its `link`."
        return "fail", "No heartbeat", "Switch it on, and check its radio and its `link`."

    def _check_state(self) -> None:
        channel, telemetry = self._channel, self._channel.telemetry
        self._add("Health", state_checks.health(channel))
        self._add("GPS", state_checks.gps(channel))
        before = telemetry.status
        if (
            channel.insist(
                lambda: channel.request("GLOBAL_POSITION_INT"),
                lambda: telemetry.status is not before,
                _HEARD_SECONDS,
            )
            and telemetry.status
        ):
            self._add("On its pad", state_checks.on_pad(channel, telemetry.status, self._plan))
            self._add("Altitude", state_checks.altitude_datum(channel, self._plan))
        else:
            self._add("On its pad", ("fail", "It reports no position", "Wait for its GPS, and check again."))
        self._add("Battery", state_checks.battery(channel, self._plan))

    def _check_setup(self, session: Session) -> None:
        setup = SETUPS[self.drone.autopilot]
        parameters = Parameters(setup, session.read_parameter)
        parameters.fetch(setup.also_read)
        for _ in range(2):  # what the first pass finds, such as a gimbal, brings more to read
            parameters.fetch(need.name for need in all_needs(setup, self._demands, parameters.values))
        checks, self.failsafe = SetupChecks(self.drone, setup, self._demands, parameters, self._ways).run()
        self.checks += checks

    def _check_storage(self, session: Session) -> None:
        if self.drone.autopilot == "px4":  # ArduPilot counts them in a parameter
            if points := session.count(RALLY):
                cure = "Remove them with another ground station."
                self._add(
                    "Rally points", ("fail", f"It holds {points}, and would return to the nearest", cure)
                )
            else:
                self._add("Rally points", ("pass", "It holds none", ""))
        try:
            self._vehicle.upload_fence(make_fence(self._plan))
        except LinkError as error:
            self._add("Fence upload", ("fail", str(error), "Check the link, and check again."))
        else:
            self._add("Fence upload", ("pass", "Uploaded and read back", ""))
        # The whole capacity, not just the planned sorties: a re-plan may fill it.
        capacity = self.drone.item_capacity
        if session.has_room_for(capacity):
            self._add("Item capacity", ("pass", f"It takes {capacity} items", ""))
        else:
            self._add(
                "Item capacity",
                ("fail", f"It has no room for {capacity} items", "Lower its `max_items`, and plan again."),
            )
