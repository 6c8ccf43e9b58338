"""Whether a trigger will reach the camera, and the test photo that proves it."""

from mavlink_io.errors import LinkError
from mavlink_io.link.session import Session
from mavlink_io.missions.items import Command
from mavlink_io.preflight.result import Verdict
from mavlink_io.reports import Capture, Exposure

_BY_MAVLINK = 3  # TRIG_INTERFACE
_TRIGGERING_PORTS = (2, 5, 8, 9, 11, 13)  # the values of MAV_n_MODE that stream CAMERA_TRIGGER
_REPORT_SECONDS = 4.0
_TRY_IT = "Take a test photo, and look for it on the card."


def px4_trigger(session: Session, interface: float | None) -> Verdict:
    """Its trigger starts only at boot, and reaches a MAVLink camera only through some kinds of port."""
    try:
        session.command("answer", Command.PHOTO)  # with no shot asked for
    except LinkError:
        return "fail", "Its camera trigger is not running", "With TRIG_MODE at 4, switch it off and on."
    heard = session.telemetry.camera.speaks
    if not heard and interface != _BY_MAVLINK:
        return "pass", "It triggers through an output pin", ""
    modes = []
    for port in range(3):
        if (device := session.read_parameter(f"MAV_{port}_CONFIG", whole=True)) is None:
            break
        modes += [session.read_parameter(f"MAV_{port}_MODE", whole=True)] if device else []
    if any(mode in _TRIGGERING_PORTS for mode in modes):
        return "pass", "A port passes triggers on to a MAVLink camera", ""
    if modes and None not in modes and interface == _BY_MAVLINK:
        cure = "Set MAV_n_MODE of the camera's port to Onboard, and switch it off and on."
        return "fail", "No port passes triggers on to a MAVLink camera", cure
    return "warn", "Triggers may not reach a MAVLink camera", f"Its port must be in Onboard mode. {_TRY_IT}"


def take_test_photo(session: Session) -> Verdict:
    channel, reports = session.channel, session.telemetry.photo_reports
    if session.telemetry.armed:
        return "fail", "It is armed", "Disarm it first."
    reports.clear()
    try:
        session.command("take a photo", Command.PHOTO, 0, 0, 0, 0, 1)
    except LinkError as error:
        return "fail", str(error), "Check the camera's set-up, and try again."

    def witnessed() -> list[bool]:
        own = (report for report in list(reports) if isinstance(report, Capture) or report.confirmed)
        return [isinstance(report, Exposure) or report.stored for report in own]

    channel.insist(lambda: None, witnessed, _REPORT_SECONDS)
    if not all(witnessed()):
        return "fail", "The camera says that it stored no photo", "Check its card and focus, and try again."
    if witnessed():
        return "pass", "Confirmed by the camera", ""
    if reports:
        return "warn", "Triggered, but the camera gives no sign of its own", "Look for the photo on its card."
    return "fail", "No photo was reported", "Check the camera, its power and its hot shoe, and try again."
