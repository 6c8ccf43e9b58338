"""First routes: one tour through every stop, cut into a piece for each salesman."""

import math

from planner.search.kernels.compiler import kernel, step
from planner.search.kernels.costs import finish, leg, score, straight
from planner.search.kernels.links import enqueue, reindex
from planner.search.kernels.state import KNOWN, NEAR, NONE, State
from planner.types import Ints

_NEAREST = 4  # of a node's near stops; the rest are picked to lie in other directions


@kernel
def choose_near(state: State) -> None:
    """Pick from each node's known legs those that moves will try."""
    for index in range(len(state.places)):
        place = state.places[index]
        chosen = count = 0  # `chosen` has one bit per known leg
        for picky in range(1, -1, -1):
            for slot in range(KNOWN):
                if count == NEAR or place.known[slot] == NONE or chosen >> slot & 1:
                    continue
                shadowed = False
                for earlier in range(slot if picky and slot >= _NEAREST else 0):
                    between = leg(state, place.known[earlier], place.known[slot])
                    shadowed |= chosen >> earlier & 1 == 1 and between < 0.9 * place.known_cost[slot]
                if not shadowed:
                    chosen |= 1 << slot
                    count += 1
        count = 0
        for slot in range(KNOWN):
            if chosen >> slot & 1:
                place.near[count], place.near_cost[count] = (
                    place.known[slot],
                    leg(state, index, place.known[slot]),
                )
                count += 1


@kernel
def walk_nearest(state: State, tour: Ints, rank: Ints) -> None:
    """Reorder `tour` from its first stop on, always to the nearest one left. `rank` is its inverse."""
    for done in range(1, len(tour)):
        place, nearest = state.places[tour[done - 1]], NONE
        for slot in range(KNOWN):
            if place.known[slot] != NONE and rank[place.known[slot]] >= done:
                nearest = place.known[slot]
                break
        if nearest == NONE:
            least = math.inf
            for later in range(done, len(tour)):
                distance = straight(place, state.places[tour[later]])
                if distance < least:
                    least, nearest = distance, tour[later]
        tour[rank[nearest]], rank[tour[done]] = tour[done], rank[nearest]
        tour[done], rank[nearest] = nearest, done


@kernel
def load(state: State, stops: Ints, bounds: Ints, unsettled: bool) -> None:
    """Give route r `stops[bounds[r]:bounds[r + 1]]`, and make that the best answer so far."""
    work = state.work[0]
    for index in range(len(state.routes)):
        before = start = work.stops + 2 * index
        for slot in range(bounds[index], bounds[index + 1] + 1):
            here = stops[slot] if slot < bounds[index + 1] else start + 1
            side = 0 if before == start else 1
            state.nodes[before].link[side], state.nodes[here].link[0] = here, before
            state.nodes[before].gap[side] = state.nodes[here].gap[0] = leg(state, before, here)
            before = here
        state.nodes[start].link[1] = state.nodes[start + 1].link[1] = NONE
        reindex(state, index)
    for index in range(len(state.nodes)):
        for side in range(2):
            state.slots[index].best[side] = state.nodes[index].link[side]
        if unsettled:
            enqueue(state, index)
    work.best_score = score(state)


@kernel
def read_best(state: State, stops: Ints, bounds: Ints) -> None:
    """The inverse of `load`."""
    terminals, count = state.work[0].stops, 0
    for index in range(len(state.routes)):
        bounds[index] = count
        before = terminals + 2 * index
        here = state.slots[before].best[0]
        while here < terminals:
            stops[count] = here
            count += 1
            before, here = here, state.slots[here].best[0] ^ state.slots[here].best[1] ^ before
    bounds[len(state.routes)] = count


@step
def _fill(state: State, tour: Ints, along: Ints, turn: Ints, bound: float, counts: Ints) -> int:
    """Each salesman in `turn` takes as much of the tour as it can finish by `bound`. Returns the sum."""
    first = 0
    for index in turn:
        start = state.work[0].stops + 2 * index
        low, high = 0, len(tour) - first
        while low < high:
            count = (low + high + 1) // 2
            last = first + count - 1
            length = (
                leg(state, start, tour[first])
                + along[last]
                - along[first]
                + leg(state, tour[last], start + 1)
            )
            done, overdraft = finish(state.routes[index], length, count)
            if done <= bound and overdraft == 0:
                low = count
            else:
                high = count - 1
        counts[index] = low
        first += low
    return first


@kernel
def split(state: State, tour: Ints, along: Ints, turn: Ints, even: bool, counts: Ints) -> None:
    """How many stops of the tour each salesman takes: to finish together if `even`, else all that it can."""
    along[0] = 0
    for slot in range(1, len(tour)):
        along[slot] = along[slot - 1] + leg(state, tour[slot - 1], tour[slot])
    low, high = 0.0, 2.0**50
    while even and high - low > 1e-4 * high + 1:
        middle = (low + high) / 2
        if _fill(state, tour, along, turn, middle, counts) == len(tour):
            high = middle
        else:
            low = middle
    _fill(state, tour, along, turn, high, counts)
