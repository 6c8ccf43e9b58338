"""A plan as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gcs.report.csv_text import safe_cell
from planner.domain.plan import Plan

Row = Sequence[str | int | float]


def write_tables(folder: Path, plan: Plan) -> None:
    write_csv(folder / "viewpoints.csv", "x,y,z,yaw,pitch,drone,sortie", _viewpoints(plan))
    write_csv(folder / "schedule.csv", "drone,sortie,t,x,y,z", _schedule(plan))
    left_out = ((*viewpoint.position, viewpoint.reason) for viewpoint in plan.survey.left_out)
    write_csv(folder / "left_out.csv", "x,y,z,reason", left_out)


def write_csv(path: Path, header: str, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header.split(","))
        writer.writerows([safe_cell(c) if isinstance(c, str) else round(c, 4) for c in row] for row in rows)


def _viewpoints(plan: Plan) -> Iterator[Row]:
    """In the order of their numbers."""
    flown_on = {index: sortie for sortie in plan.sorties for index in sortie.viewpoints}
    for index, viewpoint in enumerate(plan.survey.viewpoints):
        sortie = flown_on[index]
        yield *viewpoint.position, viewpoint.yaw, viewpoint.pitch, sortie.drone, sortie.number


def _schedule(plan: Plan) -> Iterator[Row]:
    for sortie in plan.sorties:
        for waypoint in sortie.waypoints:
            for time in dict.fromkeys((waypoint.arrive, waypoint.depart)):
                yield sortie.drone, sortie.number, time, *waypoint.position
