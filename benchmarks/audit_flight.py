"""Audits a simulated flight by its truth.csv: photos, clearance and separation. Exits 1 on any shortfall.

python benchmarks/audit_flight.py MISSION.yaml OUT
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.truth import audit

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--crashed", action="append", default=[], metavar="NAME", help="need not land")
    arguments = parser.parse_args()
    flown = audit(arguments.mission, arguments.out)
    faults = flown.faults(arguments.crashed)
    print(flown, *faults, sep="\n")
    sys.exit(bool(faults))
