"""Seeded fault histories on a few small sites."""

import pickle
import random
from functools import cache

from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from tests.support.missions import box_mission
from tests.support.world import World

LINK_FAULTS = ("link", "crash", "uplink", "downlink", "dropout", "refusal")
LOSSES = (*LINK_FAULTS, "recall", "no-disarm", "drift")  # each can take a drone out of the job
TROUBLES = ("blip", "battery", "photo", "upload", "stall", "takeoff-stall", "pilot")
TROUBLES += ("hold", "long-hold", "kill", "solver-hang")
MOVING_OVERLAP = 0.6
SLACK = 0.5  # metres
SPEED_ERROR = 0.3
LONGEST_HOVER = 120  # seconds
SITES = {
    "hall": lambda: box_mission(3, (30, 18, 13), each={"endurance": 900, "batteries": 3}),
    "tower": lambda: box_mission(4, (10, 10, 40), each={"endurance": 900, "batteries": 3}),
    "pair": lambda: box_mission(2, (18, 12, 12), each={"endurance": 900, "batteries": 3}),
    "swaps": lambda: box_mission(3, (34, 22, 22), each={"endurance": 480, "batteries": 9, "max_items": 110}),
}
# Each has the reserve that Covey advises, and the least charge for which it proves a recovery, plus what the
# slowest drone of a history needs. The last two plan battery swaps.
TIGHT_SITES = {  # drones, box, seconds per battery, batteries, reserve
    "hall": (3, (30, 18, 13), 810, 1, 0.2),
    "tower": (4, (10, 10, 40), 740, 1, 0.25),
    "pair": (2, (18, 12, 12), 850, 1, 0.2),
    "depot": (2, (38, 24, 16), 500, 6, 0.3),
    "block": (3, (40, 28, 24), 480, 5, 0.35),
}


def _plan(mission):
    return plan_job(mission, PlanOptions(budget=Budget(iterations=300)))


@cache
def site_job(name):
    return _plan(SITES[name]())


@cache
def tight_job(name, capture="stop"):
    drones, box, endurance, batteries, reserve = TIGHT_SITES[name]
    each = {"endurance": endurance, "batteries": batteries}
    # Denser photos, so that passes make a job about as long.
    inspection = {"capture": capture, "overlap": MOVING_OVERLAP} if capture == "moving" else {}
    return _plan(box_mission(drones, box, each=each, planning={"reserve": reserve}, inspection=inspection))


def history(seed, capture="stop"):
    """A world and its faults: mostly one loss, sometimes none or two, and up to two lesser troubles."""
    rng = random.Random(seed)
    # A copy, because a router remembers the ways that it has found, and a seed must stand for one history.
    job = pickle.loads(pickle.dumps(tight_job(rng.choice(sorted(TIGHT_SITES)), capture)))
    names = [drone.name for drone in job.plan.mission.fleet]
    losses = rng.choices((0, 1, 2), (1, 8, 1))[0]
    kinds = [(rng.choice(LOSSES), name) for name in rng.sample(names, losses)]
    kinds += [(kind, rng.choice(names)) for kind in rng.sample(TROUBLES, rng.randint(0, 2))]
    faults = sorted(
        (
            0.0
            if kind == "takeoff-stall" and rng.random() < 0.5
            else round(rng.uniform(0, 1.1) * job.plan.duration, 1),
            kind,
            name,
        )
        for kind, name in kinds
    )
    world = World(job, faults, seed, SPEED_ERROR, loss=rng.choice((0, 0.05)), lookout=rng.random() < 0.8)
    world.upload_pace = rng.choice((0.2, 0.8, 1.6))
    world.solver_seconds = lambda: rng.lognormvariate(0.3, 0.9)
    for drone in world.drones.values():
        drone.gusts = rng.choice((0, 0.4))
    return world, faults


def violations(world, faults):
    outcome, safety = world.run(), world.safety
    single_loss = sum(kind in LOSSES for _, kind, _ in faults) <= 1
    excused = {name for _, kind, name in faults if kind in (*LINK_FAULTS, "battery")}
    least = world.job.plan.mission.planning.reserve / 2
    checks = {
        "clearance": outcome.clearance < safety.clearance - SLACK,
        "separation": outcome.separation < safety.separation - SLACK,
        "empty battery": outcome.battery <= 0,
        "deadlock": not outcome.finished,
        "photos missing": single_loss and bool(outcome.missing or outcome.unreported),
        "photos claimed falsely": not outcome.missing <= set(outcome.unreported),
        "long hover": outcome.hover >= LONGEST_HOVER,
        "low landing": any(left < least for name, left in outcome.landings.items() if name not in excused),
    }
    return [name for name, failed in checks.items() if failed]
