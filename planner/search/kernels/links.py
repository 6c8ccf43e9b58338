"""Changing links so that a trial can be undone."""

from planner.search.kernels.compiler import small_step, step
from planner.search.kernels.state import NONE, Record, State


@small_step
def draw(work: Record, bound: int) -> int:
    """A random whole number from 0 up to `bound`, from Knuth's 64-bit linear congruence."""
    work.random = work.random * 6364136223846793005 + 1442695040888963407
    return int((((work.random >> 32) & 0xFFFFFFFF) * bound) >> 32)


@small_step
def side_of(node: Record, neighbour: int) -> int:
    return 0 if node.link[0] == neighbour else 1


@small_step
def enqueue(state: State, node: int) -> None:
    if not state.slots[node].queued:
        work = state.work[0]
        state.slots[node].queued = 1
        state.slots[work.waiting].queue = node
        work.waiting += 1


@small_step
def set_link(state: State, index: int, side: int, neighbour: int, cost: int) -> None:
    work, node = state.work[0], state.nodes[index]
    if node.stamp != work.trial:
        state.saved[work.journaled] = node
        state.slots[work.journaled].journal = index
        work.journaled += 1
        node.stamp = work.trial
    node.link[side] = neighbour
    node.gap[side] = cost


@step
def reindex(state: State, index: int) -> None:
    """Walk a route to renew what its nodes know of their place in it."""
    work, route = state.work[0], state.routes[index]
    before, here = NONE, work.stops + 2 * index
    rank = along = 0
    while here != NONE:
        node = state.nodes[here]
        node.route, node.rank, node.along = index, rank, along
        along += node.gap[1] if node.link[0] == before else node.gap[0]
        rank += 1
        before, here = here, node.link[0] ^ node.link[1] ^ before
    route.length, route.count = along, rank - 2
    route.stale, route.indexed = 0, work.trial


@step
def refresh(state: State) -> None:
    for index in range(len(state.routes)):
        if state.routes[index].stale:
            reindex(state, index)


@step
def begin_trial(state: State) -> None:
    work = state.work[0]
    work.trial += 1
    work.journaled = 0
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.old_length, route.old_count, route.old_price = route.length, route.count, route.price
        route.old_stale = route.stale


@step
def price_rise(state: State) -> float:
    """Since the trial began."""
    rise = 0.0
    for index in range(len(state.routes)):
        rise += state.routes[index].price - state.routes[index].old_price
    return rise


@step
def undo_trial(state: State) -> None:
    work = state.work[0]
    for entry in range(work.journaled):
        state.nodes[state.slots[entry].journal] = state.saved[entry]
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.length, route.count, route.price = route.old_length, route.old_count, route.old_price
        route.stale = route.old_stale | (route.indexed == work.trial)
        if route.indexed == work.trial and work.crossed == work.trial:  # `route` is wrong on whole stretches
            reindex(state, index)


@step
def enqueue_changed(state: State) -> None:
    """Queue the nodes whose neighbours are not those that the trial began with."""
    for entry in range(state.work[0].journaled):
        index = state.slots[entry].journal
        now, old = state.nodes[index], state.saved[entry]
        kept = side_of(now, old.link[0])
        if now.link[kept] != old.link[0] or now.link[1 - kept] != old.link[1] or now.route != old.route:
            enqueue(state, index)
