"""Places and turns a model so that its control points lie where they were measured."""

import math
from dataclasses import dataclass

import numpy as np

from planner.domain.mission import Mission
from planner.errors import InputError
from planner.geodesy import to_geodetic, to_site
from planner.types import Floats

_KEY = "site.control_points"
_PICKING = 0.2  # metres by which a point picked in a model may differ from the mark that was measured
_LEAST_SPREAD = 1.0  # metres, level; points closer together than this say nothing of the heading
_FURTHEST_SHIFT = 100.0  # metres
_WORTH_A_WORD = 0.3  # metres of shift


@dataclass(frozen=True, eq=False)
class Fit:
    """A turn about the vertical through `pivot`, and then a shift."""

    pivot: Floats  # (3,), in the site frame
    degrees: float  # clockwise
    shift: Floats  # (3,)

    def move(self, points: Floats) -> Floats:
        """(n, 3), in the site frame."""
        cos, sin = math.cos(math.radians(self.degrees)), math.sin(math.radians(self.degrees))
        turn: Floats = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        return (points - self.pivot) @ turn + self.pivot + self.shift

    def misses(self, drawn: Floats, measured: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.move(drawn) - measured, axis=1))


@dataclass(frozen=True)
class Placement:
    fit: Fit
    error: float | None  # metres by which any vertex may still be off; None if the heading is not fixed
    notes: tuple[str, ...]


def place_by_control_points(mission: Mission, drawn: Floats, vertices: Floats) -> Placement:
    """`drawn` (n, 3) are the points, and `vertices` (v, 3) the structure, as its other keys place them."""
    points = mission.site.control_points
    measured = to_site(mission.site, *np.array([(p.latitude, p.longitude, p.altitude) for p in points]).T)
    accuracies = np.array([point.accuracy for point in points])
    fit = _fit(drawn, measured)
    misses, tolerance = fit.misses(drawn, measured), _PICKING + 2 * float(accuracies.max())
    if misses.max() > tolerance:
        raise _mistyped(mission, drawn, measured, tolerance)
    shift = fit.move(np.zeros((1, 3)))[0]
    if np.linalg.norm(fit.shift) > _FURTHEST_SHIFT:
        problem = f"the control points lie {np.linalg.norm(fit.shift):,.0f} m from where `site` puts them"
        raise mission.error(_KEY, problem, f"If they are right, {_site_at(mission, shift)}.")
    notes = [
        f"Control points move the model {np.linalg.norm(shift):.2f} m and turn it {fit.degrees:z.2f}°. "
        f"The worst residual is {misses.max():.2f} m."
    ]
    if np.linalg.norm(shift) > _WORTH_A_WORD:
        notes.append(
            f"Warning: the model has moved {math.hypot(*shift[:2]):.1f} m level and {shift[2]:+.1f} m up, "
            "and pads, boxes and points have not. Take the pads from the drones at preflight; or, if they "
            f"were measured from the model, {_site_at(mission, shift)}."
        )
    if not _fixes_heading(drawn):
        notes.append("The control points do not fix the model's heading: add one far from the others.")
        return Placement(fit, None, tuple(notes))
    return Placement(fit, _worst_error(drawn, misses, accuracies, vertices), tuple(notes))


def _fixes_heading(drawn: Floats) -> bool:
    return bool(np.hypot(*np.ptp(drawn[:, :2], axis=0)) >= _LEAST_SPREAD)


def _fit(drawn: Floats, measured: Floats) -> Fit:
    """Least squares. Gravity gives the vertical and the model its size, so neither is fitted."""
    pivot, middle = drawn.mean(axis=0), measured.mean(axis=0)
    a, b = ((points[:, 0] + 1j * points[:, 1]) for points in (drawn - pivot, measured - middle))
    degrees = -math.degrees(np.angle(np.vdot(a, b))) if _fixes_heading(drawn) else 0.0
    return Fit(pivot, degrees, middle - pivot)


def _worst_error(drawn: Floats, misses: Floats, accuracies: Floats, vertices: Floats) -> float:
    """The residual, and the error of the fit itself, which grows with the distance from the points."""
    count, middle = len(drawn), drawn[:, :2].mean(axis=0)
    noise = max(math.sqrt(3 * float(misses @ misses) / (3 * count - 4)), float(accuracies.max()))
    lever = np.square(vertices[:, :2] - middle).sum(axis=1).max() / np.square(drawn[:, :2] - middle).sum()
    return float(misses.max()) + noise * math.sqrt(1 / count + lever)


def _mistyped(mission: Mission, drawn: Floats, measured: Floats, tolerance: float) -> InputError:
    """Names the point without which the others agree."""
    names = [point.name or str(number) for number, point in enumerate(mission.site.control_points, 1)]
    suspects = []
    for index in range(len(drawn)) if len(drawn) > 2 else ():
        rest = np.arange(len(drawn)) != index
        misses = _fit(drawn[rest], measured[rest]).misses(drawn, measured)
        if misses[rest].max() <= tolerance:
            suspects.append((float(misses[rest].max()), index, float(misses[index])))
    if not suspects:
        on_earth, in_model = (float(np.linalg.norm(p - p.mean(axis=0))) for p in (measured, drawn))
        ratio = on_earth / max(in_model, 1e-9)
        problem = (
            f"control points {', '.join(names)} do not agree: on Earth they span {ratio:.3g} times as much"
        )
        cure = "Check each, and the model's `units`. `model` is in metres, as `origin` is."
        return mission.error(_KEY, problem, cure)
    (best, index, miss), *others = sorted(suspects)
    rivals = [names[other] for worst, other, _ in others if worst < best + tolerance / 4]
    problem = f"control point {names[index]} is {miss:,.1f} m from where the others put it"
    doubt = f" The fault could be in {' or '.join(rivals)} instead; one more point would tell." * bool(rivals)
    return mission.error(f"{_KEY}.{index}", problem, f"Check its six numbers, or leave it out.{doubt}")


def _site_at(mission: Mission, origin: Floats) -> str:
    return "give `site` latitude {:.8f}, longitude {:.8f} and altitude {:.2f}".format(
        *to_geodetic(mission.site, origin)
    )
