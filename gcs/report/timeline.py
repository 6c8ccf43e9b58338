"""The fleet's timeline: one lane per drone as planned and, after a flight, one as flown."""

from collections.abc import Iterator
from itertools import pairwise

from gcs.record.board import Board, DroneState
from gcs.report.markup import Html, drone_label, join, section, tag
from gcs.report.phrases import clock, count

TICK_STEPS = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)
PHASE_STYLES = {
    "held": "waiting", "giving way": "waiting", "re-planning": "waiting", "evading": "waiting",
    "lost": "trouble", "failsafe": "trouble", "pilot": "trouble", "down": "trouble",
}  # fmt: skip


def timeline(board: Board) -> Html:
    flown = board.started is not None
    span = max(board.plan.duration, board.last_landing, 1.0)
    step = next((step for step in TICK_STEPS if span / step <= 10), TICK_STEPS[-1])
    ticks = (
        tag("span", clock(t), style=f"left:{t / span:.2%}") for t in range(0, int(span * 0.96) + 1, step)
    )
    lanes = [tag("div"), tag("div"), tag("div", *ticks, class_="ticks")]
    for drone in board.drones.values():
        lanes += [drone_label(drone.name, drone.index), *_lane("planned", _planned(board, drone, span))]
        if flown:
            lanes += [tag("div"), *_lane("flown", _flown(board, drone, span))]
    key = [
        tag("i", class_="key swap"),
        "battery swap",
        tag("i", class_="key waiting"),
        "holding or giving way",
    ]
    if flown:
        key += [tag("i", class_="key trouble"), "lost, down, in a failsafe or with a pilot"]
    return section(
        "Timeline",
        tag("div", *lanes, class_="timeline", style=f"--tick:{step / span:.3%}"),
        tag("p", "Times count from the first launch.", *key, class_="hint"),
    )


def _lane(name: str, bars: Iterator[Html]) -> list[Html]:
    return [tag("small", name), tag("div", join(bars), class_="lane")]


def _bar(start: float, end: float, span: float, style: str, text: str, title: str) -> Html:
    end = min(end, span)
    return tag(
        "div",
        text,
        class_=f"bar {style}",
        style=f"left:{start / span:.2%};width:{(end - start) / span:.2%}",
        title=f"{title}: {clock(start)} to {clock(end)}",
    )


def _planned(board: Board, drone: DroneState, span: float) -> Iterator[Html]:
    landed = 0.0
    for sortie in board.plan.sorties_of(drone.name):
        if sortie.fresh_battery and landed:
            swapped = min(sortie.launch, landed + board.plan.mission.planning.swap_time)
            yield _bar(landed, swapped, span, "swap", "", "Battery swap")
        photos = count(len(sortie.viewpoints), "photo")
        title = f"Sortie {sortie.number}, {photos}"
        yield _bar(
            sortie.launch, sortie.landing, span, f"d{drone.index}", f"{sortie.number} · {photos}", title
        )
        for waypoint in sortie.waypoints[1:]:
            if waypoint.wait > 0:
                yield _bar(waypoint.depart - waypoint.wait, waypoint.depart, span, "waiting", "", "Holding")
        landed = sortie.landing


def _flown(board: Board, drone: DroneState, span: float) -> Iterator[Html]:
    for sortie in drone.flown:
        start, end = board.elapsed(sortie.launch), board.elapsed(sortie.end)
        yield _bar(start, end, span, f"d{drone.index}", str(sortie.number), f"Sortie {sortie.number}")
    for (began, phase), (ended, _) in pairwise([*drone.phases, (board.time, "done")]):
        style = "swap" if phase == "needs battery" else PHASE_STYLES.get(phase)
        start, end = board.elapsed(began), board.elapsed(ended)
        if style and start < min(end, span):
            yield _bar(start, end, span, style, phase if style == "trouble" else "", phase.capitalize())
