"""Battery book-keeping, in the mission's cost: seconds or metres."""

from collections.abc import Sequence
from dataclasses import replace

from planner.domain.mission import Drone, Mission
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.routing.problem import AvailableDrone, Problem
from planner.routing.router import Router


def usable_charge(mission: Mission, drone: Drone) -> float:
    return mission.battery(drone) * (1 - mission.planning.reserve)


def fully_charged(mission: Mission, drone: Drone) -> AvailableDrone:
    """The drone on its pad with all its batteries full."""
    charge = usable_charge(mission, drone)
    return AvailableDrone(drone, None, charge, drone.batteries - 1, charge)


def hover_cost(plan: Plan, drone: Drone, seconds: float) -> float:
    cost = plan.mission.planning.cost
    return seconds if cost == "time" else seconds * drone.battery(cost) / endurance(plan, drone)


def in_words(mission: Mission, charge: float) -> str:
    return f"{charge:,.0f} {'s' if mission.planning.cost == 'time' else 'm'}"


def total_charge(available: AvailableDrone) -> float:
    return max(available.charge, 0) + available.spare_batteries * available.spare_charge


def charges_left(router: Router, available: AvailableDrone, sorties: Sequence[Sortie]) -> list[float]:
    """What remains on each battery that the drone uses, the one it carries first."""
    left = [available.charge]
    for sortie in sorties:
        if sortie.drone == available.drone.name:
            if sortie.fresh_battery:
                left.append(available.spare_charge)
            left[-1] -= router.cost(sortie)
    return left


def after(router: Router, available: AvailableDrone, sorties: Sequence[Sortie]) -> AvailableDrone:
    """The drone back on its pad, its own of these sorties flown."""
    left = charges_left(router, available, sorties)
    return replace(
        available, start=None, charge=left[-1], spare_batteries=available.spare_batteries - len(left) + 1
    )


def hold_back(problem: Problem, overdrawn: Sequence[float]) -> Problem:
    """Less charge on every battery, by what each drone overdrew and half again: new routes overdraw anew."""
    available_drones = (
        replace(
            available, charge=available.charge - 1.5 * debt, spare_charge=available.spare_charge - 1.5 * debt
        )
        for available, debt in zip(problem.available_drones, overdrawn, strict=True)
    )
    return replace(problem, available_drones=tuple(available_drones))


def visiting_orders(sorties: Sequence[Sortie]) -> dict[str, list[int]]:
    orders: dict[str, list[int]] = {}
    for sortie in sorties:
        orders.setdefault(sortie.drone, []).extend(sortie.viewpoints)
    return orders


def endurance(plan: Plan, drone: Drone) -> float:
    """Seconds of flight on a full battery. A range is turned into time at the plan's mean speed."""
    if drone.endurance is not None:
        return drone.endurance
    sorties = plan.sorties_of(drone.name) or plan.sorties
    return drone.battery("length") * sum(s.duration for s in sorties) / sum(s.length for s in sorties)
