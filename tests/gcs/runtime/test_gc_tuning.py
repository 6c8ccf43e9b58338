import gc
import math
import weakref

from gcs.runtime.gc_tuning import tidy_up, tuned_collector


class Cycle:
    """Like a row of the screen, which keeps itself in its own cache."""

    def __init__(self):
        self.cache = self


def test_a_cycle_that_outlives_a_collection_is_still_freed_in_flight():
    with tuned_collector():
        row = Cycle()
        watched = weakref.ref(row)
        tidy_up(math.inf)
        del row
        tidy_up()
        assert watched() is None


def test_many_survivors_are_not_looked_through_again():
    with tuned_collector():
        routes = [Cycle() for _ in range(50_000)]
        tidy_up(0)
        assert len(gc.get_objects()) < len(routes) / 10
    assert gc.get_freeze_count() == 0


def test_tidying_holds_on_to_no_object(monkeypatch):
    """A second reference to a half-filled tuple raises SystemError in the thread that fills it."""
    monkeypatch.delattr(gc, "get_objects")
    monkeypatch.delattr(gc, "get_referrers")
    with tuned_collector():
        assert tuple(tidy_up() or number for number in range(3)) == (0, 1, 2)
