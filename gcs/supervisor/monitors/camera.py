"""Books each photo, and sends home a drone whose camera gives nothing of use."""

from itertools import takewhile

from gcs.record.entries import Photographed
from gcs.supervisor.downward import faces_downwind
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.state import Cause
from mavlink_io.reports import Capture, Exposure, Status
from planner.domain.sortie import Sortie

_BLANKS = 5  # photos in a row that are unreported or misaimed
_ONE_REPORT = 1.2  # seconds; trouble with its position that ends sooner was noise
_FAILURES = 3  # in a row, by the camera's own word


def on_exposure(fleet: Fleet, drone: SupervisedDrone, exposure: Exposure) -> set[int]:
    """Returns the viewpoints that it proves."""
    fix = drone.accuracy.fix
    trusted = not drone.accuracy.spent and exposure.time < drone.accuracy.trouble_since + _ONE_REPORT
    known = list(fleet.photos.downwind)
    entries = fleet.photos.record(exposure, fix.accuracy if fix else None, drone.noise, trusted)
    fleet.outbox += entries
    if any(not faces_downwind(yaw, known) for yaw in fleet.photos.downwind[len(known) :]):
        text = f"{drone.name} leans so far into the wind that its gimbal cannot look straight down."
        fleet.say("info", f"{text} Such photos will be taken facing the other way.", drone)
        fleet.want_replan(halt=True)
    if fleet.photos.misaimed[drone.name] >= _BLANKS:
        pitch = (
            ""
            if exposure.pitch is None
            else f" (its gimbal is at {exposure.pitch:z.0f}°: is it on its RC knob?)"
        )
        _give_up(fleet, drone, f"'s last {_BLANKS} photos do not show their surface{pitch}")
    return {entry.viewpoint for entry in entries if isinstance(entry, Photographed)}


def on_capture(fleet: Fleet, drone: SupervisedDrone, capture: Capture) -> None:
    words = fleet.photos.settle(capture)
    fleet.outbox += words
    if words and not capture.stored and not drone.aloft:  # else its landing will look for missing photos
        fleet.review_at = fleet.now
    if fleet.photos.unstored[drone.name] >= _FAILURES:
        _give_up(fleet, drone, f"'s camera failed to store its last {_FAILURES} photos")


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    """Once a pilot has moved it along a pass, it takes those photos all at once: its count proves none."""
    if status.mode == "manual" and status.armed and fleet.mission.inspection.capture == "moving":
        fleet.photos.forget(drone.name, [])


def on_new_leg(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    """In a pass, a moment's silence on the link loses the reports of as many photos, so time counts too."""
    passed = (w for w in reversed(sortie.waypoints[: drone.route.leg - 1]) if w.viewpoint is not None)
    blanks = list(takewhile(lambda waypoint: waypoint.viewpoint not in fleet.photos.done, passed))
    if len(blanks) >= _BLANKS:
        at_rest = all(waypoint.passage == "stop" for waypoint in blanks)
        if at_rest or blanks[0].depart - blanks[-1].depart > 2 * fleet.mission.safety.link_timeout:
            _give_up(fleet, drone, f" reported none of its last {len(blanks)} photos")


def _give_up(fleet: Fleet, drone: SupervisedDrone, what: str) -> None:
    if drone.flown_by_us and drone.working:
        fleet.say("alarm", f"{drone.name}{what}: it comes home.", drone)
        fleet.bring_home(drone, Cause.RETIRED)
