"""Flies real ArduCopter and PX4 as if they were aircraft, runs `covey restore`, and compares all they hold.

python benchmarks/restore.py OUT [--kill]

Needs COVEY_ARDUCOPTER and COVEY_PX4. With --kill the station is killed in mid-flight. Exits 1 on a difference
in anything that Covey set, or in anything else but what the firmware itself learns and counts.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.runtime.simulation import fleet_spec
from planner.inputs.mission_file import revise
from sitl.firmware.fleet import FirmwareFleet
from tests.support.missions import box_mission, write_mission
from tests.support.owner import owner_of

# PX4 saves the sensor offsets that it learns in flight (SENS_IMU_AUTOCAL).
LEARNT = re.compile(r"STAT_|MOT_THST_HOVER|COM_FLIGHT_UUID|LND_FLIGHT_T_|CAL_(ACC|GYRO)\d_(PRIO|.OFF)")


def covey(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "gcs", *map(str, arguments)], stdin=subprocess.PIPE, text=True
    )


def fly(fleet, file, folder, kill):
    station = covey("fly", file, "--headless", "--out", folder)
    station.stdin.write("yes\noverrule\nlaunch\n")
    station.stdin.close()
    journal = folder / "journal.jsonl"
    while station.poll() is None:
        if kill and journal.exists() and journal.read_bytes().count(b'"Photographed"') >= 3:
            station.kill()
        time.sleep(0.2)
    deadline = time.monotonic() + 300
    while not all(map(fleet.is_down, fleet.endpoints)) and time.monotonic() < deadline:
        time.sleep(0.5)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--kill", action="store_true")
    options = parser.parse_args()
    mission, folder = box_mission(2, (6, 4, 5)), options.out / "flight"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    spec, failed = fleet_spec(mission, {"alpha": 1200, "bravo": 1200}, options.out, 2, (), None), False
    with FirmwareFleet(spec) as fleet:
        drones = [drone.model_dump() | {"link": fleet.endpoints[drone.name]} for drone in mission.fleet]
        file, before = write_mission(options.out, revise(mission, {"fleet": drones})), {}
        for name, link in fleet.endpoints.items():
            with owner_of(link) as owner:
                if not options.kill:  # so that both an empty vehicle and a used one are tried
                    owner.leave_a_mission_and_a_fence(mission.site.latitude, mission.site.longitude)
                before[name] = owner.everything()
        fly(fleet, file, folder, options.kill)
        for link in fleet.endpoints.values():
            with owner_of(link) as owner:
                owner.wait_until_disarmed()
        saved = json.loads((folder / "restore.json").read_text(encoding="utf-8"))["vehicles"]
        failed |= covey("restore", file, "--out", folder).wait() != 0
        for each in saved:
            with owner_of(fleet.endpoints[each["drone"]]) as owner:
                was, now = before[each["drone"]], owner.everything()
            differing = sorted(key for key in was if was[key] != now.get(key))
            wrong = [key for key in differing if not LEARNT.match(key) or key in each["parameters"]]
            wrong += [f"{key} (not dumped)" for key in each["parameters"] if key not in was]
            print(f"{each['vehicle']}: Covey set {len(each['parameters'])} of {len(was) - 2} parameters")
            print(f"  differ: {', '.join(differing)}\n  of those, not the firmware's own: {wrong or 'none'}")
            failed |= bool(wrong)
    return failed


if __name__ == "__main__":
    sys.exit(main())
