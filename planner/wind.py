"""What a wind costs, whichever way it blows. Speeds are in m/s. The figures' methods are in the manual."""


def slowing(wind: float) -> float:
    """Seconds of flying for each second in still air."""
    return 1 + 0.0014 * wind**2


def battery_drain(wind: float) -> float:
    """Charge used in a second, over that in still air."""
    return 1 + 0.002 * wind**2
