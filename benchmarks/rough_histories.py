"""Flies seeded histories with wind, noise and a sagging gauge against the supervisor, without sockets.

python benchmarks/rough_histories.py [--count 200] [--first 0] [--fault gnss|camera] [--show SEED]
"""

import argparse
import sys
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.record.entries import Event
from tests.support.rough_world import lateness, rough_history, rough_violations


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--fault", choices=["gnss", "camera"])
    parser.add_argument("--show", type=int, metavar="SEED", help="print one history's events")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count) if options.show is None else [options.show]
    failed, times, clearances = 0, [], []
    for seed in seeds:
        world, faults = rough_history(seed, options.fault)
        found = rough_violations(world, faults)
        times.append(lateness(world))
        clearances.append(world.outcome.clearance)
        failed += bool(found)
        for entry in world.entries if options.show is not None else ():
            if isinstance(entry, Event):
                print(f"{entry.time:7.1f}  {entry.text}")
        if found:
            conditions = f"noise {world.noise} m, sag {world.sag:.0%}, wind {world.wind} m/s"
            print(f"seed {seed}: {', '.join(found)}; {conditions}; {times[-1]:.2f} of the plan", flush=True)
    print(f"{len(seeds) - failed} of {len(seeds)} histories hold; least clearance {min(clearances):.2f} m")
    print(f"time over the plan's: median {median(times):.2f}, worst {max(times):.2f}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
