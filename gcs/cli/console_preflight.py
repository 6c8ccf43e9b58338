"""Preflight without screens: checks are printed, and consents are typed."""

import math

from gcs.cli.summary import plan_summary
from gcs.cli.terminal import has_terminal
from gcs.flight import Flight
from gcs.orders import Order
from gcs.report.phrases import printable
from mavlink_io.preflight.result import BUDGET, Preflight
from planner.errors import CoveyError
from planner.types import Progress

_MORE = (
    "Or type photo for a test photo, pads to take the pads from the drones, "
    "point NAME X Y Z for a control point, or check to check again."
)


def prepare_and_launch(flight: Flight, progress: Progress) -> bool:
    """A simulated flight consents to everything itself."""
    progress("Preflight")
    preflight: Preflight | None = flight.preflight()
    while preflight is not None:
        preflight = _with_consents(flight, preflight, progress)
        _show(preflight, with_passes=not flight.options.simulated)
        if preflight.passed:
            print(f"Preflight passed: {len(preflight.checks)} checks.")
        word = "launch" if flight.options.simulated else _next_step(preflight)
        if word.lower() == "launch" and preflight.passed:
            flight.order(Order("launch"))
            return True
        failed, preflight = not preflight.passed, _step(flight, word, progress)
        if preflight is None and failed:
            raise CoveyError("Preflight failed, so nothing was launched. Cure each FAIL above and fly again.")
    print("Nothing was launched.")
    return False


def _with_consents(flight: Flight, preflight: Preflight, progress: Progress) -> Preflight:
    simulated = flight.options.simulated
    if any(check.fixes for check in preflight.checks):
        if not simulated:
            _show(preflight, with_passes=False)
        if simulated or _ask("Set these parameters? Type yes: ").lower() == "yes":
            progress("Setting parameters")
            preflight = flight.apply_fixes()
    failures = {check.name for check in preflight.checks if check.state == "fail"}
    if failures == {BUDGET}:
        if not simulated:
            _show(preflight, with_passes=False)
        question = "The errors may add up to more than the clearance. To fly all the same, type overrule: "
        if simulated or _ask(question).lower() == "overrule":
            preflight = flight.overrule_budget()
    return preflight


def _next_step(preflight: Preflight) -> str:
    if preflight.passed:
        return _ask(f"Clear the pads, then type launch. {_MORE}\n> ")
    return _ask(f"Press Enter to give up. {_MORE}\n> ") if has_terminal() else ""


def _step(flight: Flight, line: str, progress: Progress) -> Preflight | None:
    """None if the line asks for nothing more."""
    word, *rest = line.replace(",", " ").split() or [""]
    try:
        match word.lower():
            case "check":
                return flight.preflight()
            case "photo":
                return flight.take_test_photos()
            case "pads":
                preflight = flight.take_pads(progress)
            case "point":
                preflight = flight.record_control_point(" ".join(rest[:-3]), _point(rest[-3:]), progress)
            case _:
                return None
    except CoveyError as error:
        print(printable(str(error)))
        return flight.preflight()
    print(plan_summary(flight.plan))
    return preflight


def _point(words: list[str]) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, words)
    except ValueError:
        x = y = z = math.nan
    if not math.isfinite(x + y + z):
        raise CoveyError(
            "Write point NAME X Y Z: the drone, and the model's point that it stands on, in metres."
        )
    return x, y, z


def _show(preflight: Preflight, with_passes: bool) -> None:
    for check in preflight.checks:
        if with_passes or check.state != "pass" or check.name == BUDGET:
            fixes = ", ".join(f"{name} = {value:g}" for name, value in check.fixes.items())
            text = " ".join(
                filter(None, (check.detail.rstrip(".") + ".", check.cure, fixes and f"[{fixes}]"))
            )
            print(printable(f"{check.state.upper():4}  {check.drone}, {check.name}: {text}"))


def _ask(question: str) -> str:
    try:
        return input(question).strip()
    except EOFError:
        return ""
