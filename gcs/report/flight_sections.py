"""The parts of the report that describe the flight."""

import math
from statistics import median

from gcs.record.board import Board, DroneState
from gcs.report.markup import Html, drone_label, join, long_table, section, table, tag
from gcs.report.phrases import clock, count, metres, photo_evidence
from gcs.report.plan_sections import PLACE, locator


def flown_against_planned(board: Board) -> Html:
    headings = ["Drone", "At the end", ">Photos", ">Sorties", ">Length", ">In the air", ">Last landing"]
    return section(
        "Flown against planned",
        table(headings, [_comparison(board, drone) for drone in board.drones.values()]),
        tag(
            "p",
            "Planned figures are in brackets. Flown ones count only what the station heard.",
            class_="hint",
        ),
        _accuracy(board),
    )


def _comparison(board: Board, drone: DroneState) -> list[object]:
    planned, flown = board.plan.sorties_of(drone.name), drone.flown
    landed = flown and drone.status is not None and not drone.status.armed
    pairs = [
        (drone.photos, sum(len(sortie.viewpoints) for sortie in planned)),
        (len(flown), len(planned)),
        (metres(sum(s.length for s in flown)), metres(sum(s.length for s in planned))),
        (clock(sum(s.end - s.launch for s in flown)), clock(sum(s.duration for s in planned))),
        (
            clock(board.elapsed(flown[-1].end)) if landed else "not seen",
            clock(planned[-1].landing) if planned else "none",
        ),
    ]
    cells = [join([actual, " ", tag("small", f"({wanted})")]) for actual, wanted in pairs]
    return [drone_label(drone.name, drone.index), drone.phase, *cells]


def _accuracy(board: Board) -> Html:
    viewpoints = board.plan.survey.viewpoints
    pairs = [(photo, viewpoints[photo.viewpoint]) for photo in board.exposures if not photo.inferred]
    text = f"{photo_evidence(board.done, board.confirmed)} " if board.done else ""
    if pairs:
        offsets = [math.dist(photo.position, view.position) for photo, view in pairs]
        turns = [abs((photo.yaw - view.yaw + 180) % 360 - 180) for photo, view in pairs]
        text += (
            f"By the vehicles' own reports, photos were taken a median of {median(offsets):.2f} m from their "
            f"viewpoints (at most {max(offsets):.2f} m) and {median(turns):.1f}° off in yaw "
            f"(at most {max(turns):.1f}°). "
        )
    if inferred := len(board.exposures) - len(pairs):
        text += (
            f"The count of triggers alone vouches for {count(inferred, 'photo')}, listed at the planned pose."
        )
    return tag("p", text)


def missing_photos(board: Board) -> Html:
    rows = [
        (
            index,
            locator(view.position),
            f"{view.yaw:.0f}°",
            f"{view.pitch:z.0f}°",
            board.plan.clusters[index] + 1,
        )
        for index, view in enumerate(board.plan.survey.viewpoints)
        if not board.taken[index]
    ]
    if not rows:
        return Html()
    headings = [">Viewpoint", PLACE, ">Yaw", ">Pitch", ">Cluster"]
    return section("Photos still to take", long_table(count(len(rows), "viewpoint"), headings, rows))


def events(board: Board) -> Html:
    headings = [">Time", "Level", "Event"]
    rows = [
        (clock(board.elapsed(event.time)), tag("span", event.level, class_=event.level), event.text)
        for event in board.events
    ]
    serious = [row for row, event in zip(rows, board.events, strict=True) if event.level != "info"]
    whole = long_table(f"All {count(len(rows), 'event')}", headings, rows)
    hidden = serious and whole.startswith("<details")
    return section("Events", table(headings, serious) if hidden else "", whole)
