"""The fleet as it stands, as a routing problem."""

from collections.abc import Iterable, Mapping

from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet, seconds_left
from gcs.supervisor.replanning.halt import likely_hover
from gcs.supervisor.state import Duty
from gcs.supervisor.way_home import homeward, hover_place
from planner.contingency.charge import visiting_orders
from planner.contingency.replan import HOME_UPLOAD_SECONDS, Situation
from planner.domain.sortie import Sortie
from planner.flight_model import flight_model
from planner.routing.problem import AvailableDrone, Problem, Routes

LONGEST_UPLOAD = 30.0  # seconds, in the air; on a slow radio the rest of the work is sent after a landing


def viewpoints_of(sorties: Iterable[Sortie]) -> list[int]:
    return [index for sortie in sorties for index in sortie.viewpoints]


def kept_sorties(fleet: Fleet) -> dict[str, Sortie]:
    """Those in the air that the re-plan leaves alone."""
    flying = (d for d in fleet if d.flown_by_us and d.route.queue)
    return {d.name: d.route.queue[0] for d in flying if d.route.landing or not fleet.halting}


def ways_home_only(fleet: Fleet, kept: Mapping[str, Sortie]) -> Situation:
    hovering = tuple(homeward(drone) for drone in fleet if drone.flown_by_us and drone.name not in kept)
    return Situation(Problem((), (), keep_out=fleet.keep_out), hovering)


def situation(fleet: Fleet, kept: Mapping[str, Sortie], draft: Routes | None, settled: bool) -> Situation:
    """`draft` answers nearly the same problem. Until the fleet has `settled`, starts are guessed."""
    promised = set(viewpoints_of(kept.values()))
    todo = [index for index in fleet.photos.todo if index not in promised]
    ours = [drone for drone in fleet if drone.controlled]
    workers = [d for d in ours if d.working or (d.state.duty is Duty.RETURNING and d.name in kept)]
    seed = (
        visiting_orders(draft.sorties) if draft else _seed_orders(fleet, [d.name for d in workers], set(todo))
    )
    available = tuple(_available(fleet, drone, kept.get(drone.name), len(todo), settled) for drone in workers)
    homing = tuple(homeward(d) for d in ours if d.aloft and d not in workers and d.name not in kept)
    problem = Problem(available, tuple(todo), fleet.plan.objective, fleet.keep_out, seed)
    return Situation(problem, homing, searched=draft is not None)


def _available(
    fleet: Fleet, drone: SupervisedDrone, kept: Sortie | None, todo: int, settled: bool
) -> AvailableDrone:
    gauge, planning = drone.gauge, fleet.mission.planning
    fresh, share = gauge.fresh_charge_in(1 - planning.reserve), gauge.level - planning.reserve
    charge, start, ready_at, items = gauge.charge_in(share), None, 0.0, None
    if drone.pad.awaits_swap:
        charge, ready_at = fresh, planning.swap_time
    elif kept:
        charge = gauge.charge_in(share - fleet.battery_needed(drone))
        ready_at = gauge.pace * seconds_left(kept, drone.route.leg_in_hand)
    elif drone.aloft:
        each = max(drone.commands.seconds_per_waypoint, 1e-3)
        start = hover_place(drone) if settled else likely_hover(fleet, drone)
        ready_at = min(max(HOME_UPLOAD_SECONDS, each * todo), LONGEST_UPLOAD)
        model, moving = flight_model(drone.spec), fleet.mission.inspection.capture == "moving"
        items = int(LONGEST_UPLOAD / each) * (model.straight_items if moving else model.photo_items + 1)
    return AvailableDrone(drone.spec, start, charge, drone.pad.spare_batteries, fresh, ready_at, items)


def _seed_orders(fleet: Fleet, workers: list[str], todo: set[int]) -> dict[str, list[int]]:
    """After one loss, the plan's proven recovery; otherwise what each was going to do."""
    own, absent = visiting_orders(fleet.plan.sorties), fleet.drones.keys() - set(workers)
    sources = [{name: viewpoints_of(fleet.drones[name].route.queue) for name in workers}, own]
    for recovery in fleet.plan.recoveries:
        if absent == {recovery.lost}:
            sources = [own, {name: list(share) for name, share in recovery.takeover.items()}]
    orders: dict[str, list[int]] = {name: [] for name in workers}
    for source in sources:
        for name in workers:
            mine = [index for index in source.get(name, []) if index in todo]
            orders[name] += mine
            todo = todo.difference(mine)
    return orders
