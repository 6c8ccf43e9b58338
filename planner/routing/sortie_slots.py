"""A fixed set of sorties whose stops the search may change, and what each really costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import numpy as np

from planner.routing.cutting import CHARGE, ITEMS, Piece
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone, Routes
from planner.routing.sortie_builder import Needs, SortieBuilder
from planner.search.task import Forecast, Orders, Salesman
from planner.types import Floats

# The search sees no exact ways, so it stays this far from each limit.
_SPARE_STOPS = 1
_SPARE_ITEMS = 2
_SPARE_CHARGE = 0.004


@dataclass(frozen=True, slots=True)
class Slot:
    """Room for one sortie."""

    owner: int  # among the available drones
    fresh_battery: bool = False
    airborne: bool = False


@dataclass(frozen=True)
class SortieSlots:
    """Every drone has a slot. Stop i is viewpoint `builder.open[i]`."""

    builder: SortieBuilder
    available_drones: Sequence[AvailableDrone]
    slots: list[Slot]  # drone by drone, in the order flown
    orders: Orders  # per slot
    followed: tuple[Routes, Needs] | None = None  # these very sorties, if that is known already

    @classmethod
    def of(
        cls,
        builder: SortieBuilder,
        available_drones: Sequence[AvailableDrone],
        routes: Routes,
        needs: Needs | None = None,
    ) -> "SortieSlots":
        stop_of = {index: stop for stop, index in enumerate(builder.open)}
        slots, orders = [], []
        for index, available in enumerate(available_drones):
            own = [sortie for sortie in routes.sorties if sortie.drone == available.drone.name]
            idle = Slot(
                index,
                fresh_battery=available.spare_batteries > 0 and available.charge < available.spare_charge / 2,
            )
            slots += [Slot(index, sortie.fresh_battery, sortie.airborne) for sortie in own] or [idle]
            orders += [[stop_of[viewpoint] for viewpoint in sortie.viewpoints] for sortie in own] or [[]]
        return cls(builder, available_drones, slots, orders, None if needs is None else (routes, needs))

    @property
    def stops(self) -> int:
        return sum(map(len, self.orders))

    @property
    def has_several_sorties(self) -> bool:
        return len(self.slots) > len(self.available_drones)

    @property
    def terminals(self) -> list[int]:
        """Where each slot starts and ends, among the drones' starts and ends."""
        return [2 * slot.owner + end for slot in self.slots for end in (not slot.airborne, 1)]

    @property
    def routes(self) -> Routes:
        """A drone whose sorties do not fit as they are has them cut anew."""
        return self._followed[0]

    @property
    def fits(self) -> bool:
        """Whether every sortie is flown as it is."""
        flown = [len(sortie.viewpoints) for sortie in self.routes.sorties if sortie.viewpoints]
        return flown == [len(order) for order in self.orders if order]

    def with_orders(self, orders: Orders) -> "SortieSlots":
        return replace(self, orders=orders, followed=None)

    def per_drone(self) -> Orders:
        return [
            [stop for row in self._rows(owner) for stop in self.orders[row]]
            for owner in range(len(self.available_drones))
        ]

    def refit(self, salesmen: Sequence[Salesman], legs: Floats) -> list[Salesman]:
        """Each drone's salesman, made to cost what its sorties do. `legs` is its estimate as one route."""
        refitted = list(salesmen)
        for owner, salesman in enumerate(salesmen):
            rows = self._rows(owner)
            if stops := sum(len(self.orders[row]) for row in rows):
                charge, items = self._needs[rows].sum(axis=0)
                foreseen = (
                    salesman.scale * legs[owner] + salesman.service * stops + salesman.trip * (len(rows) - 1)
                )
                per_sortie = max(self._pace(owner).free_items * stops / items - _SPARE_STOPS, 1)
                refitted[owner] = replace(salesman, fixed=charge - foreseen, stops_per_sortie=per_sortie)
        return refitted

    def without_spills(self, salesmen: Sequence[Salesman], foreseen: Floats) -> "SortieSlots":
        """Drop each last sortie that makes a drone finish later than foreseen, and share out its stops."""
        slots, orders = [], []
        for owner, (salesman, order) in enumerate(zip(salesmen, self.per_drone(), strict=True)):
            rows = self._rows(owner)
            own = [self.orders[row] for row in rows]
            overhead = salesman.trip + salesman.swap * self.slots[rows[-1]].fresh_battery
            if len(rows) > 1 and self._finish(owner) - foreseen[owner] > overhead / 2:
                if len(order) > salesman.stops_per_sortie * (len(rows) - 1):  # only the swap can be spared
                    slots += [*(self.slots[row] for row in rows[:-1]), Slot(owner)]
                    orders += own
                    continue
                rows = rows[:-1]
                shares = np.cumsum([0, *np.maximum(self._needs[rows, CHARGE], 1e-9)])
                own = [order[a:b] for a, b in pairwise(np.rint(len(order) * shares / shares[-1]).astype(int))]
            slots += [self.slots[row] for row in rows]
            orders += own
        return self if slots == self.slots else replace(self, slots=slots, orders=orders, followed=None)

    def salesmen(self, of_drones: Sequence[Salesman], forecast: Forecast) -> list[Salesman]:
        """One per slot, made to cost what its sortie does now, whatever the `forecast` for it."""
        salesmen, delays, charges = [], self._delays(), self._most_charge()
        for row, (slot, order) in enumerate(zip(self.slots, self.orders, strict=True)):
            like, pace = of_drones[slot.owner], self._pace(slot.owner)
            model, gate = pace.model, self.builder.free_space.gate(self.available_drones[slot.owner])
            charge, items = self._needs[row]
            fixed = charge - like.scale * forecast.legs[row] - like.service * len(order)
            tallied = pace.items_per_turn * forecast.turns[row] + model.pitch_items * forecast.tilts[row]
            unforeseen = items - pace.items_per_stop * len(order) - tallied if order else 0
            salesman = Salesman(
                scale=like.scale,
                service=like.service,
                fixed=fixed if order or slot.airborne else pace.take_off(gate) + pace.landing(gate),
                delay=delays[row],
                airborne=slot.airborne,
                charge=charges[row],
                room=pace.free_items - unforeseen - _SPARE_ITEMS,
                per_stop=pace.items_per_stop,
                per_turn=pace.items_per_turn,
                per_tilt=model.pitch_items,
            )
            salesmen.append(salesman)
        return salesmen

    def _delays(self) -> list[float]:
        """The search knows nothing of drones, so each slot is made late by its share of its drone's lag."""
        swaps = [self._pace(slot.owner).swap * slot.fresh_battery for slot in self.slots]
        if self.builder.problem.objective == "total":
            return swaps
        finishes = [self._finish(owner) for owner in range(len(self.available_drones))]
        mean = fmean(finishes)
        lags = [(finish - mean) / len(self._rows(owner)) for owner, finish in enumerate(finishes)]
        return [
            mean + lags[slot.owner] - charge + (0 if order else swap)
            for slot, order, swap, charge in zip(
                self.slots, self.orders, swaps, self._needs[:, CHARGE], strict=True
            )
        ]

    def _rows(self, owner: int) -> list[int]:
        return [row for row, slot in enumerate(self.slots) if slot.owner == owner]

    def _pace(self, owner: int) -> Pace:
        return self.builder.paces[self.available_drones[owner].drone.name]

    def _finish(self, index: int) -> float:
        available, pace, rows = self.available_drones[index], self._pace(index), self._rows(index)
        swaps = sum(self.slots[row].fresh_battery for row in rows if self.orders[row])
        ready = available.ready_at if pace.timed and available.start is None else 0.0
        return float(ready + self._needs[rows, CHARGE].sum() + swaps * pace.swap)

    def _most_charge(self) -> list[float]:
        """What each slot may use: sorties on one battery share what it has left."""
        firsts = [
            row
            for row, slot in enumerate(self.slots)
            if slot.fresh_battery or row == self._rows(slot.owner)[0]
        ]
        most = []
        for first, end in pairwise([*firsts, len(self.slots)]):
            available, used = (
                self.available_drones[self.slots[first].owner],
                self._needs[first:end, CHARGE],
            )
            held = available.spare_charge if self.slots[first].fresh_battery else available.charge
            most += (used + (held * (1 - _SPARE_CHARGE) - used.sum()) / len(used)).tolist()
        return most

    @cached_property
    def _needs(self) -> Floats:
        """The charge and the items (slots, 2) of each sortie as it stands, whether or not it fits."""
        needs = np.zeros((len(self.slots), 2))
        for index, available in enumerate(self.available_drones):
            flown = [row for row in self._rows(index) if self.orders[row] or self.slots[row].airborne]
            for row, need in zip(flown, self._followed[1].get(available.drone.name, ()), strict=False):
                needs[row] = need
        needs[:, ITEMS] = np.maximum(needs[:, ITEMS], 1)
        return np.nan_to_num(needs, posinf=1e6)

    @cached_property
    def _followed(self) -> tuple[Routes, Needs]:
        if self.followed is not None:
            return self.followed
        orders, pieces = {}, {}
        for index, (available, order) in enumerate(zip(self.available_drones, self.per_drone(), strict=True)):
            orders[available.drone.name] = [self.builder.open[stop] for stop in order]
            own, first, fresh = [], 0, False
            for row in self._rows(index):
                slot, end = self.slots[row], first + len(self.orders[row])
                fresh |= slot.fresh_battery
                if first < end or slot.airborne:
                    own.append(Piece(first, end, fresh, slot.airborne))
                    first, fresh = end, False
            pieces[available.drone.name] = own
        return self.builder.follow_cuts(orders, pieces)
