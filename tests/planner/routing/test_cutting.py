import numpy as np

from planner.routing.cutting import Ledger, Piece, cut


def ledger(trips, charge, spares=0, items=1000):
    """Stops that cost 10 and one item each, `trips` from the pad."""
    trips = np.array(trips, float)
    out, back = np.array([trips + 10, np.ones(len(trips))]), np.array([trips, np.zeros(len(trips))])
    along = np.outer([10, 1], np.arange(len(trips), dtype=float))
    return Ledger(out, along, back, None, 0.0, items, charge, spares, charge, swap=100)


def test_the_cut_falls_where_the_pad_is_nearest():
    assert cut(ledger([5, 9, 1, 1, 9, 9, 9, 5], 75, spares=1)) == [
        Piece(0, 3),
        Piece(3, 8, fresh_battery=True),
    ]


def test_a_battery_is_used_up_when_that_saves_a_swap():
    pieces = cut(ledger([1] * 12, 68, spares=3, items=4))
    assert pieces[-1].end == 12
    assert sum(piece.fresh_battery for piece in pieces) == 1


def test_a_sortie_may_pass_a_stop_that_it_could_not_return_from():
    assert cut(ledger([1, 90, 1, 90], 40)) == [Piece(0, 3)]
