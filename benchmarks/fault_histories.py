"""Flies seeded fault histories against the supervisor, without sockets.

python benchmarks/fault_histories.py [--count 5000] [--first 0] [--show SEED] [--capture moving]
"""

import argparse
import sys
from collections import Counter
from functools import partial
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.record.entries import Event
from tests.support.histories import history, violations


def show(seed, capture):
    world, faults = history(seed, capture)
    found = violations(world, faults)
    for entry in world.entries:
        if isinstance(entry, Event):
            print(f"{entry.time:7.1f}  {entry.text}")
    print(faults, world.outcome, found, sep="\n")
    return bool(found)


def fly(capture, seed):
    world, faults = history(seed, capture)
    try:
        return seed, faults, violations(world, faults), world.outcome
    except Exception as error:
        return seed, faults, [repr(error)], world.outcome


def survey(seeds, capture, jobs):
    kinds, broken, failed, outcomes = Counter(), Counter(), 0, []
    with Pool(jobs) as pool:
        for seed, faults, found, outcome in pool.imap(partial(fly, capture), seeds, 4):
            kinds.update(kind for _, kind, _ in faults)
            broken.update(found)
            outcomes.append(outcome)
            if found:
                failed += 1
                print(f"seed {seed}: {', '.join(found)}; faults {faults}", flush=True)
    print(f"Broken: {dict(broken)}")
    print(f"{len(seeds) - failed} of {len(seeds)} histories hold. Faults: {dict(sorted(kinds.items()))}")
    print(
        f"least clearance {min(o.clearance for o in outcomes):.2f} m, "
        f"least separation {min(o.separation for o in outcomes):.2f} m, "
        f"longest hover {max(o.hover for o in outcomes):.0f} s, "
        f"lowest battery {min(o.battery for o in outcomes):.0%}, {sum(o.solves for o in outcomes)} re-plans"
    )
    return bool(failed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--show", type=int, metavar="SEED", help="print one history's events")
    parser.add_argument("--capture", choices=("stop", "moving"), default="stop")
    parser.add_argument("--jobs", type=int, help="processes; by default one per core")
    arguments = parser.parse_args()
    if arguments.show is not None:
        sys.exit(show(arguments.show, arguments.capture))
    sys.exit(
        survey(range(arguments.first, arguments.first + arguments.count), arguments.capture, arguments.jobs)
    )
