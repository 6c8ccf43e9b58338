"""What a wind costs, whichever way it blows. Speeds are in m/s. The figures' methods are in the manual."""


def slowing(wind: float) -> float:
    """Seconds of flying for each second in still air."""
    return 1 + 0.0008 * wind**2


def battery_drain(wind: float) -> float:
    """Charge used in a second, over that in still air."""
    return 1 + 0.002 * wind**2


def spare_acceleration(wind: float) -> float:
    """The m/s² left to a drone that leans against it. Asked for more, ArduCopter falls off a sloping leg."""
    return 2.5 / (1 + 0.012 * wind**2)


def settling(wind: float) -> float:
    """Seconds more to leave the pad, and to touch down and notice it."""
    return 0.06 * wind**2


def steepest_pitch(lowest: float, wind: float) -> float:
    """What a gimbal with this lowest pitch still reaches, to within 5°, while its drone leans back."""
    return lowest + max(0, round(min(0.33 * wind**2, 30) - 5))
