"""A fixed set of sorties whose stops the search may change, and what each really costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import numpy as np

from planner.routing.cutting import CHARGE, ITEMS, Piece
from planner.routing.pace import Pace
from planner.routing.problem import Agent, Routes
from planner.routing.sortie_builder import Follower, Needs
from planner.search.task import Forecast, Orders, Vehicle
from planner.types import Floats

# The search sees no exact ways, so it stays this far from each limit.
_SPARE_STOPS = 1
_SPARE_ITEMS = 2
_SPARE_CHARGE = 0.004


@dataclass(frozen=True, slots=True)
class Slot:
    """Room for one sortie."""

    agent: int
    fresh_battery: bool = False
    airborne: bool = False


@dataclass(frozen=True)
class Roster:
    """Every agent has a slot. Stop i is viewpoint `follower.open[i]`."""

    follower: Follower
    agents: Sequence[Agent]
    slots: list[Slot]  # agent by agent, in the order flown
    orders: Orders  # per slot
    followed: tuple[Routes, Needs] | None = None  # these very sorties, if that is known already

    @classmethod
    def of(
        cls, follower: Follower, agents: Sequence[Agent], routes: Routes, needs: Needs | None = None
    ) -> "Roster":
        stop_of = {index: stop for stop, index in enumerate(follower.open)}
        slots, orders = [], []
        for index, agent in enumerate(agents):
            own = [sortie for sortie in routes.sorties if sortie.drone == agent.drone.name]
            idle = Slot(
                index, fresh_battery=agent.spare_batteries > 0 and agent.charge < agent.spare_charge / 2
            )
            slots += [Slot(index, sortie.fresh_battery, sortie.airborne) for sortie in own] or [idle]
            orders += [[stop_of[viewpoint] for viewpoint in sortie.viewpoints] for sortie in own] or [[]]
        return cls(follower, agents, slots, orders, None if needs is None else (routes, needs))

    @property
    def stops(self) -> int:
        return sum(map(len, self.orders))

    @property
    def has_several_sorties(self) -> bool:
        return len(self.slots) > len(self.agents)

    @property
    def terminals(self) -> list[int]:
        """Where each slot starts and ends, among the agents' starts and ends."""
        return [2 * slot.agent + end for slot in self.slots for end in (not slot.airborne, 1)]

    @property
    def routes(self) -> Routes:
        """An agent whose sorties do not fit as they are has them cut anew."""
        return self._followed[0]

    @property
    def fits(self) -> bool:
        """Whether every sortie is flown as it is."""
        flown = [len(sortie.viewpoints) for sortie in self.routes.sorties if sortie.viewpoints]
        return flown == [len(order) for order in self.orders if order]

    def with_orders(self, orders: Orders) -> "Roster":
        return replace(self, orders=orders, followed=None)

    def per_agent(self) -> Orders:
        return [
            [stop for row in self._rows(agent) for stop in self.orders[row]]
            for agent in range(len(self.agents))
        ]

    def refit(self, vehicles: Sequence[Vehicle], legs: Floats) -> list[Vehicle]:
        """Each agent's vehicle, made to cost what its sorties do. `legs` is its estimate as one route."""
        refitted = list(vehicles)
        for agent, vehicle in enumerate(vehicles):
            rows = self._rows(agent)
            if stops := sum(len(self.orders[row]) for row in rows):
                charge, items = self._needs[rows].sum(axis=0)
                foreseen = (
                    vehicle.scale * legs[agent] + vehicle.service * stops + vehicle.trip * (len(rows) - 1)
                )
                per_sortie = max(self._pace(agent).free_items * stops / items - _SPARE_STOPS, 1)
                refitted[agent] = replace(vehicle, fixed=charge - foreseen, stops_per_sortie=per_sortie)
        return refitted

    def without_spills(self, vehicles: Sequence[Vehicle], foreseen: Floats) -> "Roster":
        """Drop each last sortie that makes an agent finish later than foreseen, and share out its stops."""
        slots, orders = [], []
        for agent, (vehicle, order) in enumerate(zip(vehicles, self.per_agent(), strict=True)):
            rows = self._rows(agent)
            own = [self.orders[row] for row in rows]
            overhead = vehicle.trip + vehicle.swap * self.slots[rows[-1]].fresh_battery
            if len(rows) > 1 and self._finish(agent) - foreseen[agent] > overhead / 2:
                if len(order) > vehicle.stops_per_sortie * (len(rows) - 1):  # only the swap can be spared
                    slots += [*(self.slots[row] for row in rows[:-1]), Slot(agent)]
                    orders += own
                    continue
                rows = rows[:-1]
                shares = np.cumsum([0, *np.maximum(self._needs[rows, CHARGE], 1e-9)])
                own = [order[a:b] for a, b in pairwise(np.rint(len(order) * shares / shares[-1]).astype(int))]
            slots += [self.slots[row] for row in rows]
            orders += own
        return self if slots == self.slots else replace(self, slots=slots, orders=orders, followed=None)

    def vehicles(self, of_agents: Sequence[Vehicle], forecast: Forecast) -> list[Vehicle]:
        """One per slot, made to cost what its sortie does now, whatever the `forecast` for it."""
        vehicles, delays, charges = [], self._delays(), self._most_charge()
        for row, (slot, order) in enumerate(zip(self.slots, self.orders, strict=True)):
            like, pace = of_agents[slot.agent], self._pace(slot.agent)
            model, gate = pace.model, self.follower.sky.gate(self.agents[slot.agent])
            charge, items = self._needs[row]
            fixed = charge - like.scale * forecast.legs[row] - like.service * len(order)
            tallied = model.yaw_items * forecast.turns[row] + model.pitch_items * forecast.tilts[row]
            unforeseen = items - model.photo_items * len(order) - tallied if order else 0
            vehicle = Vehicle(
                scale=like.scale,
                service=like.service,
                fixed=fixed if order or slot.airborne else pace.take_off(gate) + pace.landing(gate),
                delay=delays[row],
                airborne=slot.airborne,
                charge=charges[row],
                room=pace.free_items - unforeseen - _SPARE_ITEMS,
                per_stop=model.photo_items,
                per_turn=model.yaw_items,
                per_tilt=model.pitch_items,
            )
            vehicles.append(vehicle)
        return vehicles

    def _delays(self) -> list[float]:
        """The search knows nothing of agents, so each slot is made late by its share of its agent's lag."""
        swaps = [self._pace(slot.agent).swap * slot.fresh_battery for slot in self.slots]
        if self.follower.problem.objective == "total":
            return swaps
        finishes = [self._finish(agent) for agent in range(len(self.agents))]
        mean = fmean(finishes)
        lags = [(finish - mean) / len(self._rows(agent)) for agent, finish in enumerate(finishes)]
        return [
            mean + lags[slot.agent] - charge + (0 if order else swap)
            for slot, order, swap, charge in zip(
                self.slots, self.orders, swaps, self._needs[:, CHARGE], strict=True
            )
        ]

    def _rows(self, agent: int) -> list[int]:
        return [row for row, slot in enumerate(self.slots) if slot.agent == agent]

    def _pace(self, agent: int) -> Pace:
        return self.follower.paces[self.agents[agent].drone.name]

    def _finish(self, index: int) -> float:
        agent, pace, rows = self.agents[index], self._pace(index), self._rows(index)
        swaps = sum(self.slots[row].fresh_battery for row in rows if self.orders[row])
        ready = agent.ready_at if pace.timed and agent.start is None else 0.0
        return float(ready + self._needs[rows, CHARGE].sum() + swaps * pace.swap)

    def _most_charge(self) -> list[float]:
        """What each slot may use: sorties on one battery share what it has left."""
        firsts = [
            row
            for row, slot in enumerate(self.slots)
            if slot.fresh_battery or row == self._rows(slot.agent)[0]
        ]
        most = []
        for first, end in pairwise([*firsts, len(self.slots)]):
            agent, used = self.agents[self.slots[first].agent], self._needs[first:end, CHARGE]
            held = agent.spare_charge if self.slots[first].fresh_battery else agent.charge
            most += (used + (held * (1 - _SPARE_CHARGE) - used.sum()) / len(used)).tolist()
        return most

    @cached_property
    def _needs(self) -> Floats:
        """The charge and the items (slots, 2) of each sortie as it stands, whether or not it fits."""
        needs = np.zeros((len(self.slots), 2))
        for index, agent in enumerate(self.agents):
            flown = [row for row in self._rows(index) if self.orders[row] or self.slots[row].airborne]
            for row, need in zip(flown, self._followed[1].get(agent.drone.name, ()), strict=False):
                needs[row] = need
        needs[:, ITEMS] = np.maximum(needs[:, ITEMS], 1)
        return np.nan_to_num(needs, posinf=1e6)

    @cached_property
    def _followed(self) -> tuple[Routes, Needs]:
        if self.followed is not None:
            return self.followed
        orders, pieces = {}, {}
        for index, (agent, order) in enumerate(zip(self.agents, self.per_agent(), strict=True)):
            orders[agent.drone.name] = [self.follower.open[stop] for stop in order]
            own, first, fresh = [], 0, False
            for row in self._rows(index):
                slot, end = self.slots[row], first + len(self.orders[row])
                fresh |= slot.fresh_battery
                if first < end or slot.airborne:
                    own.append(Piece(first, end, fresh, slot.airborne))
                    first, fresh = end, False
            pieces[agent.drone.name] = own
        return self.follower.follow_cuts(orders, pieces)
