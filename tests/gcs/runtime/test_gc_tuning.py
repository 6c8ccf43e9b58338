import gc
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
        tidy_up()
        del row
        tidy_up()
        assert watched() is None


def test_many_survivors_are_not_looked_through_again():
    with tuned_collector():
        routes = [Cycle() for _ in range(50_000)]
        tidy_up()
        assert len(gc.get_objects()) < len(routes) / 10
    assert gc.get_freeze_count() == 0
