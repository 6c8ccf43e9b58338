"""Ruin and recreate: take out strings of stops near each other, and put each back where it is cheapest."""

import math

from planner.search.kernels.compiler import small_step, step
from planner.search.kernels.costs import leg, price
from planner.search.kernels.links import draw, set_link, side_of
from planner.search.kernels.state import FORFEIT, KNOWN, NEAR, NONE, State

_STRINGS = 2
_STRING_LENGTH = 18
_BLINK = 50  # one place in so many is overlooked


@small_step
def _resize(state: State, index: int, length: int, count: int) -> None:
    route = state.routes[index]
    route.length += length
    route.count += count
    route.price = price(state.work[0], route, route.length, route.count)
    route.stale = 1


@small_step
def _remove(state: State, stop: int) -> None:
    node = state.nodes[stop]
    cost = leg(state, node.link[0], node.link[1])
    for side in range(2):
        neighbour = node.link[side]
        set_link(state, neighbour, side_of(state.nodes[neighbour], stop), node.link[1 - side], cost)
        set_link(state, stop, side, neighbour, node.gap[side])  # only to journal it
    _resize(state, node.route, cost - node.gap[0] - node.gap[1], -1)
    node.route = NONE


@step
def _insert(state: State, stop: int, anchors: int) -> None:
    """Beside a near stop or an anchor; in the pool if every such place costs more than leaving it out."""
    work, place, pool = state.work[0], state.places[stop], len(state.routes) - 1
    best_rise, best_added, best_route, best, best_side = math.inf, 0, NONE, NONE, 0
    for choice in range(NEAR + anchors + 1):
        if choice < NEAR:
            beside, reach = place.near[choice], place.near_cost[choice]
            if beside == NONE or draw(work, _BLINK) == 0:
                continue
        elif choice == NEAR + anchors and best_rise < FORFEIT / 2:
            break
        else:
            beside = work.anchor[choice - NEAR] if choice < NEAR + anchors else work.stops + 2 * pool
            reach = leg(state, stop, beside)
        node = state.nodes[beside]
        if node.route == NONE:
            continue
        for side in range(2 if beside < work.stops else 1):
            added = reach + leg(state, stop, node.link[side]) - node.gap[side]
            if node.route == best_route and added >= best_added:
                continue
            route = state.routes[node.route]
            rise = price(work, route, route.length + added, route.count + 1) - route.price
            if rise < best_rise:
                best_rise, best_added, best_route, best, best_side = rise, added, node.route, beside, side
    other = state.nodes[best].link[best_side]
    for side in range(2):
        cost = leg(state, stop, best)
        set_link(state, best, side_of(state.nodes[best], other), stop, cost)
        set_link(state, stop, side, best, cost)
        best, other = other, best
    state.nodes[stop].route = best_route
    _resize(state, best_route, best_added, 1)


@step
def ruin_and_recreate(state: State) -> None:
    """Leaves the routes that it changed stale."""
    work = state.work[0]
    centre = draw(work, work.stops)
    removed = anchors = 0
    longest = 1 + draw(work, _STRING_LENGTH)
    for string in range(1 + draw(work, _STRINGS)):
        stop = state.places[centre].known[draw(work, KNOWN)] if string else centre
        if stop == NONE or state.nodes[stop].route == NONE:
            continue
        for _ in range(1 + draw(work, longest)):
            _remove(state, stop)
            slot = draw(work, removed + 1)  # shuffled as they come
            work.removed[removed] = work.removed[slot]
            work.removed[slot] = stop
            removed += 1
            stop = state.nodes[stop].link[draw(work, 2)]
            if stop >= work.stops:
                break
        work.anchor[anchors] = stop
        anchors += 1
    if not work.touring:  # the long legs at a route's ends pass stops that are near neither end of them
        work.anchor[anchors] = work.stops + draw(work, 2 * len(state.routes) - 2)
        anchors += 1
    for slot in range(removed):
        _insert(state, work.removed[slot], anchors)
