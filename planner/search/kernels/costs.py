"""What a leg costs, and the price that the search lowers."""

import math

from planner.search.kernels.compiler import small_step, step
from planner.search.kernels.state import COST_SHIFT, FORFEIT, KNOWN, MEMO, TALLY_BITS, TYPICAL, Record, State

_TALLY = (1 << TALLY_BITS) - 1
_ONE_OF_EACH = 1 << TALLY_BITS | 1
_SLACK_WEIGHT = 0.1  # keeps tidy the routes that finish early


@small_step
def straight(a: Record, b: Record) -> float:
    east = a.position[0] - b.position[0]
    north = a.position[1] - b.position[1]
    up = a.position[2] - b.position[2]
    return math.sqrt(east * east + north * north + up * up)


@step
def _look_up(state: State, low: int, high: int) -> int:
    a, b, work = state.places[low], state.places[high], state.work[0]
    for slot in range(KNOWN):
        if a.known[slot] == high:
            return int(a.known_cost[slot])
        if b.known[slot] == low:
            return int(b.known_cost[slot])
    cost = work.base + straight(a, b)
    if high >= work.stops:  # a terminal is its own hub
        return int(cost + state.detour[b.hub, low]) << COST_SHIFT | _ONE_OF_EACH
    cost += 0.5 * (state.detour[b.hub, low] + state.detour[a.hub, high])
    return int(max(int(cost) << COST_SHIFT | _ONE_OF_EACH, a.reach, b.reach))


@small_step
def leg(state: State, a: int, b: int) -> int:
    if state.work[0].open_space:
        return int(straight(state.places[a], state.places[b])) << COST_SHIFT
    low, high = min(a, b), max(a, b)
    slot = low * MEMO + (high & (MEMO - 1))
    if state.memo[slot, 0] != high:
        state.memo[slot, 0], state.memo[slot, 1] = high, _look_up(state, low, high)
    return int(state.memo[slot, 1])


@step
def _finish_in_sorties(route: Record, flight: float, count: int) -> tuple[float, float]:
    uploads = float(int((count - 1) / route.stops_per_sortie))
    spare = max(route.spare_charge, 1.0)
    swaps = max(
        (flight + uploads * route.trip - route.charge) / spare,
        (flight - route.charge) / max(spare - route.trip, 1.0),
    )
    swaps = float(math.ceil(min(max(swaps, 0.0), route.spares)))
    flight += max(uploads, swaps) * route.trip
    return route.delay + flight + swaps * route.swap, max(flight - route.charge - swaps * spare, 0.0)


@small_step
def finish(route: Record, length: int, count: int) -> tuple[float, float]:
    """When a salesman is done with this much work, and by how much that goes beyond its limits."""
    if count == 0 and not route.airborne:
        return 0.0, 0.0
    flight = route.fixed + route.scale * (length >> COST_SHIFT) + route.service * count
    if count == 0:
        return route.delay + flight, 0.0
    tallies = route.per_turn * (length >> TALLY_BITS & _TALLY) + route.per_tilt * (length & _TALLY)
    crowding = TYPICAL * max(route.per_stop * count + tallies - route.room, 0.0)
    if flight <= route.charge and count <= route.stops_per_sortie:
        return route.delay + flight, crowding
    done, overdraft = _finish_in_sorties(route, flight, count)
    return done, overdraft + crowding


@small_step
def fine(overdraft: float) -> float:
    """Dearer than leaving out the stops that would cure the overdraft."""
    return FORFEIT * (1.5 + 4 * overdraft / TYPICAL) if overdraft > 0 else 0.0


@small_step
def price(work: Record, route: Record, length: int, count: int) -> float:
    """A route's share of the objective. Squares above a level stand in for the maximum, which is flat."""
    if route.spares < 0:  # the pool
        return float((length >> COST_SHIFT) + FORFEIT * count)
    done, overdraft = finish(route, length, count)
    if work.balance:
        late = max(done - work.level, 0.0)
        done = _SLACK_WEIGHT * done + late * late * work.stiffness
    return done + fine(overdraft)


@step
def set_level(state: State) -> None:
    """Put the level where a unit of cost weighs one on average, and renew the prices."""
    work, salesmen = state.work[0], len(state.routes) - 1
    for index in range(salesmen):
        route = state.routes[index]
        route.finish = finish(route, route.length, route.count)[0]
    work.level = -math.inf
    for _ in range(salesmen):
        late, total = 0, 0.0
        for index in range(salesmen):
            if state.routes[index].finish > work.level:
                late += 1
                total += state.routes[index].finish
        level = (total - (1 - _SLACK_WEIGHT) * salesmen * work.softness) / late
        if level <= work.level:
            break
        work.level = level
    for index in range(salesmen + 1):
        route = state.routes[index]
        route.price = price(work, route, route.length, route.count)


@step
def score(state: State) -> float:
    """The true objective. The sum breaks ties between equal latest finishes."""
    work, pool = state.work[0], state.routes[len(state.routes) - 1]
    if work.touring:
        return float(pool.length >> COST_SHIFT)
    latest, total, fines = 0.0, 0.0, FORFEIT * pool.count
    for index in range(len(state.routes) - 1):
        route = state.routes[index]
        route.finish, overdraft = finish(route, route.length, route.count)
        latest = max(latest, route.finish)
        total += route.finish
        fines += fine(overdraft)
    return float(fines + (latest + 1e-3 * total / len(state.routes) if work.balance else total))
