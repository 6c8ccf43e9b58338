"""Battery book-keeping, in the mission's cost: seconds or metres."""

from collections.abc import Sequence
from dataclasses import replace

from planner.domain.mission import Drone, Mission
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.routing.problem import Agent, Problem
from planner.routing.router import Router


def usable_charge(mission: Mission, drone: Drone) -> float:
    return drone.battery(mission.planning.cost) * (1 - mission.planning.reserve)


def fresh_agent(mission: Mission, drone: Drone) -> Agent:
    """The drone on its pad with all its batteries full."""
    charge = usable_charge(mission, drone)
    return Agent(drone, None, charge, drone.batteries - 1, charge)


def hover_cost(plan: Plan, drone: Drone, seconds: float) -> float:
    cost = plan.mission.planning.cost
    return seconds if cost == "time" else seconds * drone.battery(cost) / endurance(plan, drone)


def in_words(mission: Mission, charge: float) -> str:
    return f"{charge:,.0f} {'s' if mission.planning.cost == 'time' else 'm'}"


def total_charge(agent: Agent) -> float:
    return max(agent.charge, 0) + agent.spare_batteries * agent.spare_charge


def charges_left(router: Router, agent: Agent, sorties: Sequence[Sortie]) -> list[float]:
    """What remains on each battery that the agent uses, the one it carries first."""
    left = [agent.charge]
    for sortie in sorties:
        if sortie.drone == agent.drone.name:
            if sortie.fresh_battery:
                left.append(agent.spare_charge)
            left[-1] -= router.cost(sortie)
    return left


def after(router: Router, agent: Agent, sorties: Sequence[Sortie]) -> Agent:
    """The agent back on its pad, its own of these sorties flown."""
    left = charges_left(router, agent, sorties)
    return replace(agent, start=None, charge=left[-1], spare_batteries=agent.spare_batteries - len(left) + 1)


def hold_back(problem: Problem, overdrawn: Sequence[float]) -> Problem:
    """Less charge on every battery, by what each agent overdrew and half again: new routes overdraw anew."""
    agents = (
        replace(agent, charge=agent.charge - 1.5 * debt, spare_charge=agent.spare_charge - 1.5 * debt)
        for agent, debt in zip(problem.agents, overdrawn, strict=True)
    )
    return replace(problem, agents=tuple(agents))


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
