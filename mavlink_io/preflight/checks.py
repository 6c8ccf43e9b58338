"""Preflight: every check for every drone, and setting the parameters that cure them."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from mavlink_io.autopilots.setup import Values
from mavlink_io.errors import LinkError
from mavlink_io.failsafe import Failsafe
from mavlink_io.fleet_link import FleetLink
from mavlink_io.link.fixes import accuracy_of, fix_grade
from mavlink_io.link.sdk import RALLY
from mavlink_io.link.session import Session
from mavlink_io.missions.fence import make_fence
from mavlink_io.preflight import camera_checks, state_checks
from mavlink_io.preflight.budget_check import budget_verdict
from mavlink_io.preflight.parameters import SETUPS, Parameters, all_needs, demands_on
from mavlink_io.preflight.result import BUDGET, Check, Preflight, Verdict
from mavlink_io.preflight.setup_checks import SetupChecks
from mavlink_io.preflight.throttle_check import throttle
from mavlink_io.preflight.ways_home import WaysHome
from mavlink_io.restore_record import RestoreRecord
from planner.airspace.airspace import Airspace
from planner.domain.mission import Drone
from planner.domain.plan import Plan
from planner.error_budget import ErrorBudget, error_budget

_HEARD_SECONDS = 4.0


def run_preflight(
    link: FleetLink,
    plan: Plan,
    airspace: Airspace,
    record: RestoreRecord | None = None,
    overruled: Mapping[str, float] | None = None,
) -> Preflight:
    """Uploads the geofence, and changes no parameter. A link that fails is a failed check, not an error.

    What each vehicle held goes into the `record` first. `overruled` holds the budgets consented to.
    """
    ways = WaysHome(plan, airspace)
    inspections = [
        _Inspection(link, drone, plan, ways, record, (overruled or {}).get(drone.name))
        for drone in plan.mission.fleet
    ]
    with ThreadPoolExecutor(len(inspections)) as pool:
        list(pool.map(_Inspection.run, inspections))
    return Preflight(
        checks=tuple(check for each in inspections for check in each.checks),
        failsafes={each.drone.name: each.failsafe for each in inspections if each.failsafe},
        budgets={each.drone.name: each.budget for each in inspections if each.budget},
    )


def apply_fixes(link: FleetLink, preflight: Preflight, record: RestoreRecord | None = None) -> None:
    """Set and read back every parameter that was offered. Only call it with the operator's consent."""
    fixes: dict[str, dict[str, float]] = {}
    for check in preflight.checks:
        if check.fixes:
            fixes.setdefault(check.drone, {}).update(check.fixes)

    def fix(drone: str) -> None:
        with link.vehicle(drone).session() as session:
            if session.telemetry.armed:
                raise LinkError(f"{drone} is armed, so its parameters are left alone")
            if record:
                record.save_parameters(session, fixes[drone])
            for name, value in fixes[drone].items():
                session.write_parameter(name, value)
                if name in SETUPS[session.drone.autopilot].after_reboot:
                    session.channel.reboot_after[name] = session.telemetry.boots

    with ThreadPoolExecutor(max(len(fixes), 1)) as pool:
        list(pool.map(fix, fixes))


def take_test_photos(link: FleetLink, drones: Sequence[str]) -> list[Check]:
    def take(drone: str) -> Check:
        try:
            with link.vehicle(drone).session() as session:
                return Check(drone, "Test photo", *camera_checks.take_test_photo(session))
        except LinkError as error:
            return Check(drone, "Test photo", "fail", str(error), "Check its link, and try again.")

    with ThreadPoolExecutor(len(drones)) as pool:
        return list(pool.map(take, drones))


class _Inspection:
    """Of one drone. It stops at the first failure that makes the rest meaningless."""

    def __init__(
        self,
        link: FleetLink,
        drone: Drone,
        plan: Plan,
        ways: WaysHome,
        record: RestoreRecord | None,
        overruled: float | None,
    ) -> None:
        self.drone = drone
        self.checks: list[Check] = []
        self.failsafe: Failsafe | None = None
        self.budget: ErrorBudget | None = None
        self._link, self._plan, self._ways = link, plan, ways
        self._record, self._overruled = record, overruled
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
            if self.drone.autopilot == "ardupilot":
                self._add("Home", state_checks.home(channel, self._plan))
        else:
            self._add("On its pad", ("fail", "It reports no position", "Wait for its GPS, and check again."))
        self._add("Battery", state_checks.battery(channel, self._plan))

    def _check_setup(self, session: Session) -> None:
        setup, telemetry = SETUPS[self.drone.autopilot], session.telemetry
        gps = telemetry.latest.get("GPS_RAW_INT")
        rtk = gps is not None and fix_grade(gps) == "RTK"
        demands = replace(self._demands, cells=telemetry.pack.cells, rtk=rtk)
        parameters = Parameters(setup, session.read_parameter)
        parameters.fetch(setup.also_read)
        for _ in range(2):  # what the first pass finds, such as a gimbal, brings more to read
            parameters.fetch(need.name for need in all_needs(setup, demands, parameters.values))
        checks, self.failsafe = SetupChecks(self.drone, setup, demands, parameters, self._ways).run()
        self.checks += checks
        telemetry.camera.payload = setup.payload(parameters.values)
        if gps is not None and fix_grade(gps) != "no":  # else the GPS check has failed
            gnss_height = setup.has_gnss_height(parameters.values)
            self.budget = error_budget(self._plan, self.drone, accuracy_of(gps), gnss_height)
            clearance = self._plan.mission.safety.clearance
            self._add(BUDGET, budget_verdict(self.budget, clearance, self._overruled))
        if not telemetry.armed:
            self._check_hardware(session, parameters.values)

    def _check_hardware(self, session: Session, values: Values) -> None:
        channel = self._channel
        if waiting := [
            name for name, boots in channel.reboot_after.items() if boots == session.telemetry.boots
        ]:
            detail = f"{' and '.join(waiting)} will act only after a reboot"
            blocks = any(SETUPS[self.drone.autopilot].after_reboot[name] for name in waiting)
            self._add(
                "Reboot", ("fail" if blocks else "warn", detail, "Switch it off and on, and check again.")
            )
        if self.drone.autopilot == "ardupilot":
            self._add("Throttle", throttle(session))
        elif values.get("TRIG_MODE"):
            self._add("Trigger", camera_checks.px4_trigger(session, values.get("TRIG_INTERFACE")))
        self._add("Other stations", state_checks.other_stations(channel))

    def _check_storage(self, session: Session) -> None:
        if self._record:
            self._record.save_items(session)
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
