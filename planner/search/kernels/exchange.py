"""One move for everything: cut a few links in any routes and join the ends anew.

Reversals, moved stretches, swapped tails and crossed stretches are all cases of it. The new paths may end at
the terminals of other salesmen, so each is given to one salesman and priced with that salesman's terminals.
"""

from planner.search.kernels.compiler import small_step, step
from planner.search.kernels.costs import leg, price
from planner.search.kernels.links import enqueue, reindex, set_link, side_of
from planner.search.kernels.state import NONE, State


@small_step
def _find_mates(state: State, ends: int) -> None:
    """For each end, the other end of its stretch; or minus the terminal that the stretch runs to."""
    work = state.work[0]
    for end in range(ends):
        node = state.nodes[work.end[end]]
        onward = state.nodes[work.end[end ^ 1]].rank < node.rank
        work.side[end] = 1 if onward else -1
        work.mate[end] = -(work.stops + 2 * node.route + onward)
    for end in range(ends):
        if work.side[end] < 0:
            continue
        node, nearest = state.nodes[work.end[end]], len(state.nodes)
        for other in range(ends):
            ahead = state.nodes[work.end[other]]
            if work.side[other] < 0 and ahead.route == node.route and node.rank <= ahead.rank < nearest:
                nearest, work.mate[end] = ahead.rank, other
        if work.mate[end] >= 0:
            work.mate[work.mate[end]] = end


@step
def trace(state: State, ends: int) -> bool:
    """Follow the paths that the exchange would leave. False if it would close a loop."""
    work = state.work[0]
    _find_mates(state, ends)
    seen = work.paths = 0
    for first in range(ends):
        if work.mate[first] >= 0 or seen >> first & 1:
            continue
        path = 2 * work.paths
        work.path_terminal[path] = terminal = -work.mate[first]
        node, origin = state.nodes[work.end[first]], state.nodes[terminal]
        length, links = abs(node.along - origin.along), abs(node.rank - origin.rank)
        work.path_stop[path] = origin.link[0] if links else work.end[work.join[first]]
        end = first
        while end >= 0:
            entry = work.join[end]
            seen |= 1 << end | 1 << entry
            length += work.join_cost[end]
            work.path_stop[path + 1] = work.end[end]
            end = work.mate[entry]
            node, far = state.nodes[work.end[entry]], state.nodes[work.end[end] if end >= 0 else -end]
            length += abs(node.along - far.along)
            links += abs(node.rank - far.rank) + 1
            if end < 0 and node.rank != far.rank:
                work.path_stop[path + 1] = far.link[0]
        work.path_terminal[path + 1] = -end
        work.path_length[work.paths], work.path_count[work.paths] = length, links - 1
        work.paths += 1
    return seen == (1 << ends) - 1


@small_step
def _give_paths(state: State) -> None:
    """A path goes to a salesman whose start it touches; one with no start, to a salesman left over."""
    work = state.work[0]
    for path in range(work.paths):
        work.path_route[path] = NONE
    for slot in range(2 * work.paths):
        offset = work.path_terminal[slot] - work.stops
        if offset & 1:
            continue
        path = slot >> 1
        if work.path_route[path] != NONE:
            for other in range(work.paths):
                ends_only = (work.path_terminal[2 * other] - work.stops) & 1
                ends_only &= work.path_terminal[2 * other + 1] - work.stops
                if ends_only and work.path_route[other] == NONE:
                    path = other
        work.path_route[path] = offset >> 1


@step
def appraise(state: State) -> float:
    """How much the traced exchange would raise the price. Leaves each path's first stop first."""
    work = state.work[0]
    _give_paths(state)
    rise = 0.0
    for path in range(work.paths):
        route = state.routes[work.path_route[path]]
        start = work.stops + 2 * work.path_route[path]
        length, count = work.path_length[path], work.path_count[path]
        if count == 0:
            length = leg(state, start, start + 1)
        else:
            forward = backward = 0
            for side in range(2):
                stop = work.path_stop[2 * path + side]
                length -= leg(state, work.path_terminal[2 * path + side], stop)
                forward += leg(state, start + side, stop)
                backward += leg(state, start + 1 - side, stop)
            length += min(forward, backward)
            if backward < forward:
                for pair in (work.path_stop, work.path_terminal):
                    pair[2 * path], pair[2 * path + 1] = pair[2 * path + 1], pair[2 * path]
        rise += price(work, route, length, count) - route.price
    return rise


@step
def commit(state: State, ends: int) -> None:
    """Make the appraised exchange, and queue the nodes that it touches."""
    work = state.work[0]
    for end in range(ends):
        work.side[end] = side_of(state.nodes[work.end[end]], work.end[end ^ 1])
    for end in range(ends):
        set_link(state, work.end[end], work.side[end], work.end[work.join[end]], work.join_cost[end])
        enqueue(state, work.end[end])
    for slot in range(2 * work.paths):
        work.side[slot] = side_of(state.nodes[work.path_stop[slot]], work.path_terminal[slot])
    for slot in range(2 * work.paths):
        start = work.stops + 2 * work.path_route[slot >> 1]
        terminal, served = start + (slot & 1), work.path_count[slot >> 1] > 0
        stop = work.path_stop[slot] if served else start + 1 - (slot & 1)
        cost = leg(state, terminal, stop)
        set_link(state, terminal, 0, stop, cost)
        if served:
            set_link(state, stop, work.side[slot], terminal, cost)
    if work.paths > 1:
        work.crossed = work.trial
    for path in range(work.paths):
        reindex(state, work.path_route[path])
        route = state.routes[work.path_route[path]]
        route.price = price(work, route, route.length, route.count)
