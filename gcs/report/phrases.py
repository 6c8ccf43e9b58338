"""Figures as an operator reads them, the same on the screens and in the report."""

from planner.domain.mission import Mission
from planner.types import Vec3


def clock(seconds: float) -> str:
    """`4:05`, or `1:04:05`."""
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def metres(length: float) -> str:
    return f"{length / 1000:.1f} km" if length >= 10_000 else f"{length:,.0f} m"


def charge(mission: Mission, amount: float) -> str:
    """An amount of battery, in the mission's own measure."""
    sign = "-" if amount <= -0.5 else ""
    return sign + (clock(abs(amount)) if mission.planning.cost == "time" else metres(abs(amount)))


def share(part: float) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{int(part * 1000 + 1e-6) / 10:g} %"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def place(position: Vec3) -> str:
    return ", ".join(f"{value:z.1f}" for value in position)


def printable(text: str) -> str:
    """One line with no control codes, which a terminal would obey and XML does not allow."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def subject(mission: Mission) -> str:
    """What is being inspected."""
    model = mission.structure
    if model.mesh is not None:
        return printable(model.mesh.name)
    return "Box " + " × ".join(f"{side:g}" for side in model.box or ()) + " m"


def overlap(shares: tuple[float, float]) -> str:
    across, down = map(share, shares)
    return f"overlap {across}" if across == down else f"overlap {across} across, {down} down"


def photo_evidence(taken: int, confirmed: int) -> str:
    if confirmed == taken:
        return "The cameras confirmed every one."
    return f"The cameras confirmed {confirmed:,}; the other {taken - confirmed:,} were only triggered."
