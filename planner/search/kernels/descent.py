"""Local search in the manner of Lin and Kernighan, across routes, and the kick that unsettles it."""

from planner.search.kernels.compiler import small_step, step
from planner.search.kernels.costs import leg
from planner.search.kernels.exchange import appraise, commit, trace
from planner.search.kernels.links import draw
from planner.search.kernels.state import NEAR, NONE, Record, State

_BREADTH = (0, 5, 3, 2, 0)  # neighbours tried after so many cuts
_EFFORT = 40  # cuts tried from one link; after a long link nearly every chain looks promising
_TRACE_EFFORT = 4
_LOOP, _REFUSED, _MADE = 0, 1, 2
_TAIL_SWAPS = 60  # per cent of kicks
_KICK_WALK = 12  # steps between neighbours from one cut of a kick to the next, at most


@small_step
def _is_cut(work: Record, cuts: int, a: int, b: int) -> bool:
    for end in range(2 * cuts):  # noqa: SIM110 (numba has no generator expressions)
        if work.end[end] == a and work.end[end ^ 1] == b:
            return True
    return False


@small_step
def _close(state: State, ends: int, cost: int) -> int:
    """Join the chain's last end to its first, and make that exchange if it pays."""
    work = state.work[0]
    for end in range(1, ends - 1, 2):
        work.join[end], work.join[end + 1] = end + 1, end
    work.join[0], work.join[ends - 1] = ends - 1, 0
    work.join_cost[0] = work.join_cost[ends - 1] = cost
    if not trace(state, ends):
        return _LOOP
    if appraise(state) > -0.5:
        return _REFUSED
    commit(state, ends)
    return _MADE


@small_step
def _improve(state: State, first: int, side: int) -> bool:
    """Cut one link, then join and cut by turns for as long as more was cut than joined."""
    work = state.work[0]
    work.end[0], work.end[1] = first, state.nodes[first].link[side]
    work.gain[1], work.tried[1] = state.nodes[first].gap[side], 0
    cuts, effort = 1, _EFFORT
    while cuts and effort > 0:
        loose, choice = work.end[2 * cuts - 1], work.tried[cuts]
        work.tried[cuts] += 1
        place, rank = state.places[loose], choice >> 1
        if rank >= _BREADTH[cuts] or place.near[rank] == NONE or place.near_cost[rank] >= work.gain[cuts]:
            cuts -= 1
            continue
        target = place.near[rank]
        node = state.nodes[target]
        freed = node.link[choice & 1]
        if node.link[0] == loose or node.link[1] == loose or _is_cut(work, cuts, target, freed):
            continue
        gain = work.gain[cuts] - place.near_cost[rank] + node.gap[choice & 1]
        work.end[2 * cuts], work.end[2 * cuts + 1] = target, freed
        work.join_cost[2 * cuts - 1] = work.join_cost[2 * cuts] = place.near_cost[rank]
        cuts += 1
        work.gain[cuts], work.tried[cuts] = gain, 0
        cost = gain if freed == first else leg(state, freed, first)
        outcome = _close(state, 2 * cuts, cost) if cost < gain else _LOOP
        if outcome == _MADE:
            return True
        effort -= 1 + _TRACE_EFFORT * (cost < gain)
        # Such a gain comes from upsetting the balance, and longer chains would only upset it too.
        if outcome == _REFUSED or (freed >= work.stops and node.gap[choice & 1] > state.places[freed].reach):
            cuts -= 1
    return False


@step
def descend(state: State, limit: int) -> None:
    """Improve around queued nodes until none is left, or `limit` have been looked at."""
    work = state.work[0]
    while work.waiting and limit:
        limit -= 1
        work.waiting -= 1
        node = state.slots[work.waiting].queue
        state.slots[node].queued = 0
        for side in range(2 if node < work.stops else 1):
            if _improve(state, node, side):
                break


@small_step
def _pick_cuts(state: State, cuts: int) -> bool:
    """Links near each other, sorted along the routes. False if one was picked twice."""
    work = state.work[0]
    here = draw(work, work.stops)
    for cut in range(cuts):
        for _ in range(1 + draw(work, _KICK_WALK)):
            onward = state.places[here].near[draw(work, NEAR)]
            here = here if onward == NONE else onward
        a, b = here, state.nodes[here].link[draw(work, 2)]
        if state.nodes[a].rank > state.nodes[b].rank:
            a, b = b, a
        if _is_cut(work, cut, a, b):
            return False
        node, end = state.nodes[a], 2 * cut
        while end:
            before = state.nodes[work.end[end - 2]]
            if before.route < node.route or (before.route == node.route and before.rank < node.rank):
                break
            work.end[end], work.end[end + 1] = work.end[end - 2], work.end[end - 1]
            end -= 2
        work.end[end], work.end[end + 1] = a, b
    return True


@step
def kick(state: State) -> bool:
    """Make a double bridge or swap two tails, whatever it costs."""
    work = state.work[0]
    cuts = 4 if work.touring or draw(work, 100) >= _TAIL_SWAPS else 2
    if not _pick_cuts(state, cuts):
        return False
    same_way = cuts == 4 or draw(work, 2)
    for end in range(2 * cuts):
        work.join[end] = end ^ cuts ^ (1 if same_way else 0)
        if work.end[end] == work.end[work.join[end]]:
            return False
        work.join_cost[end] = leg(state, work.end[end], work.end[work.join[end]])
    if not trace(state, 2 * cuts):
        return False
    appraise(state)
    commit(state, 2 * cuts)
    return True
