"""How long a re-plan takes after the loss of a drone, and how near it comes to a long solve.

    python benchmarks/replan.py MISSION.yaml [--losses 50] [--compared 5] [--route kept-out|free]

Each loss is a random drone at a random moment of the plan. The others stop where they are. With the route
`kept-out`, the rest of the lost drone's route is kept clear; with it `free`, its photos are taken over.
The time runs until the new routes are scheduled and checked.
"""

import argparse
import random
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from planner.contingency.charge import after, fully_charged, visiting_orders
from planner.contingency.replan import Situation
from planner.domain.sortie import Sortie, Waypoint
from planner.inputs.mission_file import load_mission
from planner.job import Job, plan_job
from planner.routing.problem import AvailableDrone, Budget, Problem
from planner.types import vec3

LONG_SOLVE = Budget(seconds=30)


def position_at(sortie: Sortie, moment: float) -> Waypoint:
    times = [each for waypoint in sortie.waypoints for each in (waypoint.arrive, waypoint.depart)]
    track = np.repeat(sortie.path, 2, axis=0)
    return Waypoint(vec3(np.array([np.interp(moment, times, axis) for axis in track.T])), moment, moment)


def drone_at(job: Job, name: str, moment: float) -> AvailableDrone:
    mission = job.plan.mission
    flown, start = [], None
    for sortie in job.plan.sorties_of(name):
        if sortie.waypoints[1].depart < moment < sortie.waypoints[-2].arrive:
            here = position_at(sortie, moment)
            flown.append(
                replace(sortie, waypoints=(*(w for w in sortie.waypoints if w.arrive < moment), here))
            )
            start = here.position
        elif sortie.waypoints[-2].arrive <= moment:
            flown.append(sortie)
    return replace(after(job.router, fully_charged(mission, mission.drone(name)), flown), start=start)


def random_loss(job: Job, dice: random.Random, kept_out: bool) -> Problem:
    plan, lost = job.plan, dice.choice(job.plan.sorties)
    moment = dice.uniform(lost.waypoints[1].depart, lost.waypoints[-2].arrive)
    ahead = [position_at(lost, moment).position, *(w.position for w in lost.waypoints if w.arrive > moment)]
    waypoints = [waypoint for sortie in plan.sorties for waypoint in sortie.waypoints]
    todo = sorted(w.viewpoint for w in waypoints if w.viewpoint is not None and w.depart > moment)
    survivors = [drone.name for drone in plan.mission.fleet if drone.name != lost.drone]
    own = visiting_orders(plan.sorties)
    takeover = next((recovery.takeover for recovery in plan.recoveries if recovery.lost == lost.drone), {})
    return Problem(
        tuple(drone_at(job, name, moment) for name in survivors),
        tuple(todo),
        keep_out=tuple(pairwise(ahead)) if kept_out else (),
        seed_orders={name: [*own.get(name, ()), *takeover.get(name, ())] for name in survivors},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mission", type=Path)
    parser.add_argument("--losses", type=int, default=50)
    parser.add_argument("--compared", type=int, default=5, help="losses that also get the 30 s solve")
    parser.add_argument("--route", nargs="+", choices=("kept-out", "free"), default=("kept-out", "free"))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    job = plan_job(load_mission(args.mission))

    for route in args.route:
        dice = random.Random(args.seed)
        problems = [random_loss(job, dice, route == "kept-out") for _ in range(args.losses)]
        seconds, answers = [], []
        for problem in problems:
            start = time.perf_counter()
            answers.append(job.replan(Situation(problem)).routes)
            seconds.append(time.perf_counter() - start)
        middle, most, worst = np.percentile(seconds, (50, 95, 100))
        print(
            f"{route}: median {middle:.2f} s, 95th percentile {most:.2f} s, worst {worst:.2f} s",
            flush=True,
        )
        for problem, quick in zip(problems[: args.compared], answers, strict=False):
            slow = job.replan(Situation(problem), LONG_SOLVE).routes
            (left, ours, _), (left_slow, best, _) = map(job.router.builder(problem).badness, (quick, slow))
            gap = 100 * (ours / best - 1) if best else 0.0
            print(
                f"  {len(problem.todo)} to do, {left} left for later ({left_slow} by the long solve): "
                f"{ours:,.1f} against {best:,.1f}, {gap:+.2f} %",
                flush=True,
            )


if __name__ == "__main__":
    main()
