"""ArduCopter's pre-arm checks leave out the throttle stick, but arming does not."""

from mavlink_io.link.session import Session
from mavlink_io.preflight.result import Verdict

_CHECKS_THROTTLE = 1 << 5  # RC_OPTIONS
_SPRUNG = 1  # PILOT_THR_BHV
_RAISE_IT = "Its pilot must centre it after take-off: taken over with the stick down, it drops at full rate"


def throttle(session: Session) -> Verdict:
    def read(name: str) -> int:
        value = session.read_parameter(name, whole=True)
        if value is None:
            raise KeyError(name)
        return int(value)

    sticks = session.channel.fresh("RC_CHANNELS")
    if sticks is None or not sticks.chancount:
        return "warn", "It reports no remote control", "Switch its pilot's transmitter on."
    try:
        if read("PILOT_THR_BHV") & _SPRUNG or not read("RC_OPTIONS") & _CHECKS_THROTTLE:
            return "pass", "It arms with the stick centred, which is where its pilot should keep it", ""
        number = read("RCMAP_THROTTLE")
        bottom = read(f"RC{number}_MAX") if read(f"RC{number}_REVERSED") else read(f"RC{number}_MIN")
        raised = (getattr(sticks, f"chan{number}_raw") - bottom) * (1 if bottom < 1500 else -1)
        if raised > read(f"RC{number}_DZ"):
            return "fail", "It will refuse to arm: the throttle stick is not down", f"Lower it. {_RAISE_IT}."
    except (KeyError, AttributeError):
        return "warn", "The stick's set-up could not be read", f"Keep it down to arm. {_RAISE_IT}."
    return "pass", f"The stick is down. {_RAISE_IT}", ""
