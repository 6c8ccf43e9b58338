"""The memory that the kernels work on.

Nodes are the stops, then a start and an end terminal for each route. A route is a chain of links without a
direction, so reversing a stretch costs nothing. The last route is the pool of stops that nobody serves.
Leg costs are whole numbers, so that sums are exact and a run repeats on any machine. Their low bits hold two
tallies, of turns and of tilts, so that every sum of costs keeps count of those for free.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

NONE = -1
TYPICAL = 10_000.0  # whole units in a usual leg: fine enough that rounding decides nothing
FORFEIT = 1e4 * TYPICAL  # the price of an unserved stop
TALLY_BITS = 12  # a longer route's tally spills over, which only hides its limit from the search
COST_SHIFT = 2 * TALLY_BITS
KNOWN = 24  # legs of exact cost that a node lists
NEAR = 8  # those of them that moves try
MEMO = 64  # leg costs remembered per node; a power of two
MAX_CUTS = 4  # links that one exchange replaces
MAX_REMOVED = 64  # stops that one ruin takes out

_INT, _FLOAT = np.int64, np.float64

NODE = np.dtype(
    [
        ("link", _INT, (2,)),  # a terminal's second is NONE
        ("gap", _INT, (2,)),  # the cost of each link
        ("route", _INT),  # NONE while a ruin has it out
        ("rank", _INT),  # links from the route's start
        ("along", _INT),  # cost from the route's start
        ("stamp", _INT),  # the trial that last wrote it to the journal
    ]
)

PLACE = np.dtype(
    [
        ("position", _FLOAT, (3,)),
        ("hub", _INT),
        ("reach", _INT),  # no leg that is missing from `known` costs less
        ("near", _INT, (NEAR,)),  # cheapest first, padded with NONE
        ("near_cost", _INT, (NEAR,)),
        ("known", _INT, (KNOWN,)),
        ("known_cost", _INT, (KNOWN,)),
    ]
)

SALESMAN_COSTS = ("service", "fixed", "delay", "charge", "spare_charge", "trip", "swap")
SALESMAN_NUMBERS = (
    "scale",
    "spares",
    "room",
    "per_stop",
    "per_turn",
    "per_tilt",
    "stops_per_sortie",
    "airborne",
)

ROUTE = np.dtype(
    [
        *((name, _FLOAT) for name in SALESMAN_COSTS + SALESMAN_NUMBERS),  # as in `Salesman`
        ("length", _INT),
        ("count", _INT),
        ("price", _FLOAT),
        ("finish", _FLOAT),
        ("old_length", _INT),
        ("old_count", _INT),
        ("old_price", _FLOAT),
        ("old_stale", _INT),
        ("stale", _INT),  # `rank` and `along` no longer match the links
        ("indexed", _INT),  # the trial that last renewed them
    ]
)

SLOT = np.dtype(
    [
        ("journal", _INT),  # the node whose old record is in this row of `State.saved`
        ("queue", _INT),  # a stack of nodes to look for exchanges around
        ("queued", _INT),  # by node
        ("best", _INT, (2,)),  # by node: its links in the best answer so far
    ]
)

WORK = np.dtype(
    [
        ("stops", _INT),
        ("base", _FLOAT),  # added to every estimated leg
        ("open_space", _INT),  # every leg is a straight line
        ("touring", _INT),  # all stops stay in the pool, whose tour is being shortened
        ("balance", _INT),  # the objective is the latest finish, not the sum
        ("level", _FLOAT),
        ("softness", _FLOAT),
        ("stiffness", _FLOAT),  # 1 / (2 softness)
        ("best_score", _FLOAT),
        ("random", _INT),
        ("trial", _INT),
        ("crossed", _INT),  # the last trial whose exchanges moved stretches between routes
        ("journaled", _INT),
        ("waiting", _INT),
        # An exchange: ends 2i and 2i+1 are the two sides of a cut link, and `join` pairs the ends anew.
        ("end", _INT, (2 * MAX_CUTS,)),
        ("join", _INT, (2 * MAX_CUTS,)),
        ("join_cost", _INT, (2 * MAX_CUTS,)),
        ("mate", _INT, (2 * MAX_CUTS,)),
        ("side", _INT, (2 * MAX_CUTS,)),
        ("gain", _INT, (MAX_CUTS + 1,)),
        ("tried", _INT, (MAX_CUTS + 1,)),
        # The paths that it leaves, each from terminal to terminal.
        ("paths", _INT),
        ("path_terminal", _INT, (2 * MAX_CUTS,)),
        ("path_stop", _INT, (2 * MAX_CUTS,)),
        ("path_length", _INT, (MAX_CUTS,)),
        ("path_count", _INT, (MAX_CUTS,)),
        ("path_route", _INT, (MAX_CUTS,)),
        ("removed", _INT, (MAX_REMOVED,)),
        ("anchor", _INT, (MAX_REMOVED,)),
    ]
)

Records = NDArray[Any]
Record = Any


class State(NamedTuple):
    nodes: Records  # NODE (nodes,)
    saved: Records  # NODE (nodes,)
    slots: Records  # SLOT (nodes,)
    routes: Records  # ROUTE (salesmen + 1,)
    work: Records  # WORK (1,)
    memo: NDArray[np.int64]  # (nodes * MEMO, 2): the other node, and the cost
    places: Records  # PLACE (nodes,); read only, like `detour`
    detour: NDArray[np.float32]  # (hubs, nodes)
