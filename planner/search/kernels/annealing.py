"""The main loop: unsettle the routes, improve them, and keep the result unless it is much worse."""

from planner.search.kernels.compiler import kernel, small_step, step
from planner.search.kernels.costs import score, set_level
from planner.search.kernels.descent import descend, kick
from planner.search.kernels.links import (
    begin_trial,
    draw,
    enqueue_changed,
    price_rise,
    refresh,
    undo_trial,
)
from planner.search.kernels.rebuild import ruin_and_recreate
from planner.search.kernels.state import Record, State

_KICK_EVERY = 20  # trials; the others are ruins
_POLISH_EVERY = 10  # accepted ruins, of which one is followed by a descent
_LEVEL_EVERY = 64
_DESCENT = 200  # nodes looked at in one trial, so that no trial runs long
_SETTLING = 4


@step
def _keep_if_best(state: State) -> None:
    work, now = state.work[0], score(state)
    if now < work.best_score:
        work.best_score = now
        for index in range(len(state.nodes)):
            for side in range(2):
                state.slots[index].best[side] = state.nodes[index].link[side]


@small_step
def _tolerance(work: Record, temperature: float) -> float:
    """About exponentially distributed, without the logarithm, whose last bit differs between machines."""
    halvings = 0
    while draw(work, 2):
        halvings += 1
    return temperature * (halvings + draw(work, 1024) / 1024)


@kernel
def anneal(state: State, trials: int, temperature: float, softness: float) -> None:
    """While nodes are queued, as after loading routes, trials go to finishing that descent."""
    work = state.work[0]
    work.softness, work.stiffness = softness, 0.5 / softness
    for trial in range(trials):
        if trial % _LEVEL_EVERY == 0:
            set_level(state)
        settling, kicking = work.waiting > 0, draw(work, _KICK_EVERY) == 0
        if settling or kicking:
            refresh(state)
        begin_trial(state)
        tolerance = _tolerance(work, temperature)
        if kicking and not settling:
            kick(state)
        elif not settling:
            ruin_and_recreate(state)
            if price_rise(state) < tolerance and draw(work, _POLISH_EVERY) == 0:
                enqueue_changed(state)
        if work.waiting:
            refresh(state)
            descend(state, _SETTLING if settling else _DESCENT)
        if settling or price_rise(state) < tolerance:
            _keep_if_best(state)
        else:
            undo_trial(state)
