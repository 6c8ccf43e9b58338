"""Seeded fault histories on a few small sites."""

import random
from functools import cache

from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from tests.support.missions import box_mission
from tests.support.world import World

LOSSES = ("link", "crash", "uplink", "downlink", "dropout", "recall")
TROUBLES = ("blip", "battery", "photo", "upload", "stall", "pilot", "hold", "kill")
SLACK = 0.5  # metres
SITES = {
    "hall": lambda: box_mission(3, (30, 18, 13), each={"endurance": 900, "batteries": 3}),
    "tower": lambda: box_mission(4, (10, 10, 40), each={"endurance": 900, "batteries": 3}),
    "pair": lambda: box_mission(2, (18, 12, 12), each={"endurance": 900, "batteries": 3}),
    "swaps": lambda: box_mission(3, (34, 22, 22), each={"endurance": 480, "batteries": 9, "max_items": 110}),
}


@cache
def site_job(name):
    return plan_job(SITES[name](), PlanOptions(budget=Budget(iterations=300)))


def history(seed):
    """A world and its faults: mostly one loss, sometimes none or two, and up to two lesser troubles."""
    rng = random.Random(seed)
    job = site_job(rng.choice(sorted(SITES)))
    names = [drone.name for drone in job.plan.mission.fleet]
    losses = rng.choices((0, 1, 2), (1, 8, 1))[0]
    kinds = [(rng.choice(LOSSES), name) for name in rng.sample(names, losses)]
    kinds += [(kind, rng.choice(names)) for kind in rng.sample(TROUBLES, rng.randint(0, 2))]
    faults = sorted((round(rng.uniform(0, 1.1) * job.plan.duration, 1), *kind) for kind in kinds)
    return World(
        job, faults, seed, speed_error=0.3, loss=rng.choice((0, 0.05)), lookout=rng.random() < 0.8
    ), faults


def violations(world, faults):
    outcome, safety = world.run(), world.safety
    single_loss = sum(kind in LOSSES for _, kind, _ in faults) <= 1
    checks = {
        "clearance": outcome.clearance < safety.clearance - SLACK,
        "separation": outcome.separation < safety.separation - SLACK,
        "empty battery": outcome.battery <= 0,
        "deadlock": not outcome.finished,
        "photos missing": single_loss and bool(outcome.missing or outcome.unreported),
        "photos claimed falsely": not outcome.missing <= set(outcome.unreported),
    }
    return [name for name, failed in checks.items() if failed]
