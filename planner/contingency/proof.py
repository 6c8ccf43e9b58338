"""Proves that the job survives the loss of any one drone, whenever it happens.

The recovery is one that always applies: each survivor hovers, takes a short mission home, waits
on the ground until the lost drone's route is free, finishes its own work, and then flies its share of
*all* the lost drone's viewpoints. A later loss only leaves fewer of them. The survivors are charged for
the interruption at its worst place, and the shares are cut into real, checked sorties on what is left.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.contingency.charge import (
    after,
    charges_left,
    fully_charged,
    hover_cost,
    in_words,
    total_charge,
    visiting_orders,
)
from planner.contingency.replan import HOME_UPLOAD_SECONDS
from planner.contingency.takeover import share_out
from planner.domain.mission import Drone, Mission
from planner.domain.plan import Plan, Recovery
from planner.errors import InfeasibleError
from planner.flight_model import flight_model, leg_seconds
from planner.routing.problem import AvailableDrone, Budget, Problem, Routes
from planner.routing.router import Router

_HALT_SECONDS = 25.0  # to stop, move aside and solve
_GIVE_WAY_SECONDS = 30.0  # per battery
_DETOUR = 1.15  # of the round trip: the way home may bend round the lost drone's route
_SEARCH = Budget(iterations=2000)


def prove_recoveries(plan: Plan, router: Router) -> tuple[Recovery, ...]:
    """One recovery per drone that has work. Raises `InfeasibleError`, with what is lacking, if one fails."""
    mission, sorties = plan.mission, plan.sorties
    if len(mission.fleet) < 2:
        raise InfeasibleError("One drone cannot survive its own loss. Add a drone, or set `robust: false`.")
    spare = _spares(plan, router)
    recoveries = []
    for lost, order in visiting_orders(sorties).items():
        survivors = [available for available in spare if available.drone.name != lost]
        routes = _take_over(router, survivors, order)
        if routes.unserved or any(available.charge < 0 for available in survivors):
            raise InfeasibleError(_what_is_lacking(mission, router, lost, survivors, order))
        takeover = {name: tuple(share) for name, share in visiting_orders(routes.sorties).items()}
        margin = min(total_charge(after(router, available, routes.sorties)) for available in survivors)
        recoveries.append(Recovery(lost, takeover, margin))
    return tuple(recoveries)


def interruption_debts(plan: Plan, router: Router) -> list[float]:
    """Per drone, the charge that it lacks to be interrupted and still finish its own work."""
    return [max(0.0, -available.charge) for available in _spares(plan, router)]


def _take_over(router: Router, survivors: Sequence[AvailableDrone], order: Sequence[int]) -> Routes:
    routes = share_out(router, survivors, order)
    if not routes.unserved:
        return routes
    seed = visiting_orders(routes.sorties)
    return router.solve(Problem(tuple(survivors), tuple(order), "total", seed_orders=seed), _SEARCH)


def _spares(plan: Plan, router: Router) -> list[AvailableDrone]:
    trips = _worst_round_trips(plan, router)
    return [_spare(plan, router, drone, trips.get(drone.name, 0.0)) for drone in plan.mission.fleet]


def _spare(plan: Plan, router: Router, drone: Drone, round_trip: float) -> AvailableDrone:
    """What the drone has left for others' work after its own and the worst interruption."""
    mission, own = plan.mission, plan.sorties_of(drone.name)
    fresh = fully_charged(mission, drone)
    available, give_way = after(router, fresh, own), hover_cost(plan, drone, _GIVE_WAY_SECONDS)
    available = replace(
        available, charge=available.charge - give_way, spare_charge=available.spare_charge - give_way
    )
    if not own:
        return available
    hover = mission.safety.link_timeout + _HALT_SECONDS + HOME_UPLOAD_SECONDS
    interruption = hover_cost(plan, drone, hover) + _DETOUR * round_trip
    *earlier, last = charges_left(router, fresh, own)
    # Work pushed off a battery that cannot absorb the interruption needs a trip of its own.
    pushed_off = interruption + round_trip
    charge = available.charge - (pushed_off if any(left < interruption for left in earlier) else interruption)
    if charge < 0 and available.spare_batteries:
        debt = pushed_off if min([*earlier, last]) < interruption else 0
        charge, spares = available.spare_charge - debt, available.spare_batteries - 1
        while (
            charge < 0 and spares and available.spare_charge > round_trip
        ):  # small batteries need more trips
            charge, spares = charge + available.spare_charge - round_trip, spares - 1
        return replace(available, charge=charge, spare_batteries=spares)
    return replace(available, charge=charge)


def _worst_round_trips(plan: Plan, router: Router) -> dict[str, float]:
    """Per drone, its dearest sortie to one of its own viewpoints."""
    available_drones = tuple(fully_charged(plan.mission, drone) for drone in plan.mission.fleet)
    suspects = {
        name: _remotest(plan, router, name, order) for name, order in visiting_orders(plan.sorties).items()
    }
    worst = dict.fromkeys(suspects, 0.0)
    for picks in zip(*suspects.values(), strict=True):
        orders = {name: [pick] for name, pick in zip(suspects, picks, strict=True)}
        for sortie in router.follow(Problem(available_drones, picks), orders).sorties:
            worst[sortie.drone] = max(worst[sortie.drone], router.cost(sortie))
    return worst


def _remotest(plan: Plan, router: Router, name: str, order: Sequence[int]) -> tuple[int, int]:
    """The slowest viewpoint to come down from in a straight line, and the furthest along the roadmap."""
    drone, viewpoints = plan.mission.drone(name), plan.survey.viewpoints
    model, offsets = (
        flight_model(drone),
        np.array([viewpoints[index].position for index in order]) - drone.pad,
    )
    seconds = [leg_seconds(model, math.hypot(x, y), -z) for x, y, z in offsets.tolist()]
    gate = len(viewpoints) + plan.mission.fleet.index(drone)
    metres = router.distances(np.array([gate]), np.array(order))[0]
    return order[int(np.argmax(seconds))], order[int(np.argmax(metres))]


def _what_is_lacking(
    mission: Mission, router: Router, lost: str, survivors: Sequence[AvailableDrone], order: Sequence[int]
) -> str:
    problem = f"The job would not survive the loss of {lost}"
    otherwise = "add a drone, inspect less, or set `robust: false` under `planning`"
    have = in_words(mission, sum(map(total_charge, survivors)))
    why = f"after their own work the others have {have} left, too little for its {len(order)} photos"
    if (poorest := min(survivors, key=lambda available: available.charge)).charge < 0:
        why = f"{poorest.drone.name} is {in_words(mission, -poorest.charge)} short of even its own work then"
    for extra in range(1, 100):
        richer = [_with_batteries(available, extra) for available in survivors]
        if (
            all(available.charge >= 0 for available in richer)
            and not share_out(router, richer, order).unserved
        ):
            return (
                f"{problem}: {why}. Give each drone {extra} more "
                f"{'battery' if extra == 1 else 'batteries'}, or {otherwise}."
            )
    return (
        f"{problem}: no battery of the others lasts for an interruption or reaches all its viewpoints. "
        f"Use longer-lasting batteries, move the pads nearer, {otherwise}."
    )


def _with_batteries(available: AvailableDrone, extra: int) -> AvailableDrone:
    if available.charge < 0:  # the first of them pays the debt
        available, extra = replace(available, charge=available.spare_charge + available.charge), extra - 1
    return replace(available, spare_batteries=available.spare_batteries + extra)
