"""A plan and a flight made without the planner or the supervisor, so that pictures of them stay the same."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from gcs.record import entries as e
from mavlink_io.reports import Status
from planner.domain.mission import Drone, Inspection, Mission, Model, Site
from planner.domain.plan import ClosePass, Plan, Recovery
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.structure import Structure
from planner.domain.survey import Coverage, Gap, LeftOut, Survey, Viewpoint

NAMES = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")
HOSTILE = ("</script><script>console.error(1)</script><img src=x>", "[bold]a[/]", "=1+1")
START = 100.0  # the first launch, on the station's clock
UTC = 1_800_000_000.0
SILENT, LOST = 60, 68  # seconds after the first launch, for the second drone
BOX_FACES = [
    (0, 1, 3), (0, 3, 2), (4, 6, 7), (4, 7, 5), (0, 4, 5), (0, 5, 1),
    (2, 3, 7), (2, 7, 6), (0, 2, 6), (0, 6, 4), (1, 5, 7), (1, 7, 3),
]  # fmt: skip


def hall():
    """A hall of 40 by 20 by 12 m with a stair tower."""
    boxes = [((-20, 20), (-10, 10), (0, 12)), ((6, 16), (-4, 6), (12, 20))]
    vertices = [(x, y, z) for xs, ys, zs in boxes for x in xs for y in ys for z in zs]
    faces = np.vstack([np.array(BOX_FACES), np.array(BOX_FACES) + 8])
    return Structure(np.array(vertices, dtype=float), faces, len(faces))


def _ring(share):
    """A position 6 m from the hall's walls and its yaw, clockwise from the middle of the south side."""
    corners = [(0, -16), (-26, -16), (-26, 16), (26, 16), (26, -16), (0, -16)]
    left = share * 168
    for (a, b), yaw in zip(pairwise(corners), (0, 90, 180, 270, 0), strict=True):
        if left <= math.dist(a, b):
            t = left / math.dist(a, b)
            return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), yaw
        left -= math.dist(a, b)
    raise ValueError(share)


def make_sortie(drone, survey, work, launch=0.0, start=None):
    gate = (*drone.pad[:2], 4.0)
    first, last = (survey.viewpoints[v].position for v in (work[0], work[-1]))
    stops = [(start, None)] if start else [(drone.pad, None), (gate, None), ((*first[:2], 24.0), None)]
    stops += [(survey.viewpoints[v].position, v) for v in work]
    stops += [((*last[:2], 24.0), None), (gate, None), (drone.pad, None)]
    waypoints, time, here = [], launch, stops[0][0]
    for position, viewpoint in stops:
        arrive = time + math.ceil(math.dist(here, position) / 3)
        time, here = arrive + (0 if viewpoint is None else 2), position
        waypoints.append(Waypoint(position, arrive, time, viewpoint))
    return Sortie(drone.name, 1, tuple(waypoints), airborne=start is not None)


def make_plan(names=NAMES[:3], columns=24, rows=3, clusters=6):
    fleet = tuple(
        Drone(name=NAMES[i], autopilot=("px4", "ardupilot")[i % 2], endurance=900, batteries=2,
              pad=(10.0 * i - 5 * (len(names) - 1), -28, 0))
        for i in range(len(names))
    )  # fmt: skip
    mission = Mission(
        site=Site(latitude=45.0, longitude=9.0, altitude=120),
        structure=Model(box=(40, 20, 12)),
        inspection=Inspection(overlap=0.3, distance=6),
        fleet=fleet,
    )
    fleet = tuple(drone.model_copy(update={"name": name}) for drone, name in zip(fleet, names, strict=True))
    mission = mission.model_copy(update={"fleet": fleet})
    heights = np.linspace(3, 13, rows).tolist()
    viewpoints = tuple(
        Viewpoint((x, y, z), yaw, 0)
        for column in range(columns)
        for x, y, yaw in [_ring((column + 0.5) / columns)]
        for z in heights[:: -1 if column % 2 else 1]
    )
    gap = Gap((-10.0, -10.0, 0.5), 12.5, "below the lowest safe height", ((-11, -10, 0.5), (-9, -10, 0.5)))
    survey = Survey(
        viewpoints, (LeftOut((0.0, 2.0, 13.0), "too near the roof"),), Coverage(0.964, 2560, (gap,))
    )
    shares = [share.tolist() for share in np.array_split(np.arange(len(viewpoints)), len(fleet))]
    sorties = [make_sortie(drone, survey, shares[i], launch=5.0 * i) for i, drone in enumerate(fleet)]
    return Plan(
        mission,
        survey,
        tuple(v * clusters // len(viewpoints) for v in range(len(viewpoints))),
        tuple(sorties),
        tuple(
            Recovery(name, {names[i - 1]: tuple(shares[i])}, 310.0 + 20 * i) for i, name in enumerate(names)
        ),
        (ClosePass((names[0], names[-1]), (1, 1), (0.0, -16.0, 13.0), 3.5, 41.0),),
    )


def _position(sortie, time):
    times = [t for waypoint in sortie.waypoints for t in (waypoint.arrive, waypoint.depart)]
    return tuple(float(np.interp(time, times, axis)) for axis in np.repeat(sortie.path, 2, axis=0).T)


def _fly(plan, sortie, second):
    """The entries of one drone in one second."""
    name, time = sortie.drone, START + second
    if second == sortie.launch and not sortie.airborne:
        yield from (e.Launched(time, name, 1), e.Became(time, name, "flying"))
        yield e.Event(time, "info", f"{name} launched", name)
    ahead = next((i for i, waypoint in enumerate(sortie.waypoints) if waypoint.depart >= second), None)
    armed = sortie.launch <= second < sortie.landing
    battery = 1 - min(second, sortie.landing) / 900
    yield Status(name, time, _position(sortie, second), 90.0, 3.0 * armed, "mission", armed, battery, ahead)
    waypoint = sortie.waypoints[ahead or 0]
    if waypoint.viewpoint is not None and waypoint.depart == second:
        view = plan.survey.viewpoints[waypoint.viewpoint]
        yield e.Photographed(time, name, waypoint.viewpoint, ahead, view.position, view.yaw, view.pitch)
    if second == sortie.landing:
        yield from (e.Became(time, name, "done"), e.Event(time, "info", f"{name} landed", name))


def _lose(plan, sorties, taken):
    """The second drone is declared lost, and the first takes on its photos."""
    heir, lost = plan.mission.fleet[0], plan.mission.fleet[1].name
    time, silent = START + LOST, sorties.pop(lost)
    left = [v for v in silent.viewpoints if v not in taken]
    work = [v for v in sorties[heir.name].viewpoints if v not in taken] + left
    start = _position(sorties[heir.name], LOST)
    sorties[heir.name] = make_sortie(heir, plan.survey, work, float(LOST), start)
    route = [_position(silent, SILENT), *(w.position for w in silent.waypoints if w.arrive > SILENT)]
    yield from (e.Became(time, lost, "lost"), e.Event(time, "alarm", f"{lost}: link lost", lost))
    yield from (
        e.KeepOut(time, lost, tuple(pairwise(route)), START + 900, START + silent.landing),
        e.Routed(time, lost, ()),
    )
    yield e.Routed(time, heir.name, (sorties[heir.name],))
    yield e.Event(time, "warning", f"{heir.name} takes over {len(left)} photos from {lost}", heir.name)


def make_entries(plan, until=math.inf):
    """The flight, second by second, in which the second drone loses its link."""
    sorties = {sortie.drone: sortie for sortie in plan.sorties}
    silent = plan.sorties[1]
    entries, taken, second = [e.Opened(START - 20, UTC, True)], set(), 0
    while second <= min(until, finish := max(sortie.landing for sortie in sorties.values())):
        time = START + second
        new = list(_lose(plan, sorties, taken)) if second == LOST else []
        if second == silent.landing:
            new.append(e.KeepOut(time, silent.drone, (), None))
        for sortie in sorties.values():
            if sortie is not silent or second <= SILENT:
                new += _fly(plan, sortie, second)
        left = {name: max(0, sortie.landing - second) for name, sortie in sorties.items()}
        outlooks = {name: e.Outlook(seconds / 900, seconds) for name, seconds in left.items()}
        entries += [*new, e.Forecast(time, time + max(left.values()), outlooks)]
        taken |= {entry.viewpoint for entry in new if isinstance(entry, e.Photographed)}
        second += 1
    return entries + ([e.Finished(START + finish, ())] if second > finish else [])


def make_hostile_plan(text):
    """A plan with `text` wherever a user's words can reach. Mission files refuse such a name for a drone."""
    plan = make_plan((text, "bravo", "charlie"))
    survey, model = plan.survey, Model(mesh=Path(text.replace("/", "") + ".stl"))
    coverage = replace(survey.coverage, gaps=(replace(survey.coverage.gaps[0], reason=text),))
    return replace(
        plan,
        mission=plan.mission.model_copy(update={"structure": model}),
        survey=replace(survey, left_out=(replace(survey.left_out[0], reason=text),), coverage=coverage),
        notes=(text,),
    )
