"""Plan seeded towns, pits, gorges and floorless halls, and audit every leg against the site's true shape.

    python benchmarks/random_sites.py [COUNT] [--first SEED]

Exits 1 if a site does not plan, or a leg is more than a millimetre too near.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from planner import CoveyError, plan_mission
from tests.support.true_sites import TrueSite


def measure(seed):
    with tempfile.TemporaryDirectory() as folder:
        site = TrueSite(seed, Path(folder))
        try:
            plan = plan_mission(site.mission, iterations=100, seed=seed)
        except CoveyError as error:
            return seed, site.kind, None, str(error)
    room, place = site.least_room(plan)
    figures = room, plan.survey.coverage.share, len(plan.survey.viewpoints)
    return seed, site.kind, figures, f"{-room:.3f} m too near at {place}" if room < -1e-3 else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=500)
    parser.add_argument("--first", type=int, default=0)
    args, kinds, faults = parser.parse_args(), defaultdict(list), 0
    with Pool() as pool:
        for seed, kind, figures, fault in pool.imap(measure, range(args.first, args.first + args.count)):
            kinds[kind] += [figures] if figures else []
            if fault:
                faults += 1
                print(f"seed {seed} ({kind}): {fault}", flush=True)
    for kind, figures in kinds.items():
        room, coverage, photos = map(sorted, zip(*figures, strict=True))
        print(
            f"{kind}: {len(figures)} planned, {sum(photos):,} photos, least room {room[0]:.4f} m, "
            f"coverage {coverage[0]:.3f} at least and {coverage[len(coverage) // 2]:.3f} at the median"
        )
    print(f"{args.count - faults} of {args.count} passed")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
