"""Short steps for tests that set one scene in the toy world."""

from tests.support.histories import site_job, violations
from tests.support.world import World


def midway(name="bravo", site="hall", **options):
    """A world in which this drone has just taken its fourth photo."""
    world = World(site_job(site), **options)
    while len(world.drones[name].photos) < 4:
        world.run(world.now + 1)
    return world


def fly_out(world):
    assert violations(world, []) == []


def entries(world, kind, drone=None):
    return [entry for entry in world.entries if isinstance(entry, kind) and drone in (None, entry.drone)]


def said(world, words):
    return any(words in text for text in world.events)
