"""What preflight will warn of that only a new plan can cure, told while there is time to make one."""

from mavlink_io.preflight.parameters import demands_on
from mavlink_io.preflight.ways_home import WaysHome
from planner.airspace.airspace import Airspace
from planner.domain.plan import Plan


def forewarnings(plan: Plan, airspace: Airspace) -> list[str]:
    ways, warnings = WaysHome(plan, airspace), []
    demands = {drone: demands_on(drone, plan, ways) for drone in plan.mission.fleet}
    if trapped := [d.name for d, demand in demands.items() if demand.overhung and d.autopilot == "px4"]:
        warnings.append(
            f"Warning: a failsafe's climb could meet the structure, so {', '.join(trapped)} (PX4) would have "
            "no way home without Covey. Keep a pilot ready, or leave overhangs out with `inspection.region`."
        )
    if lacking := {d.name: reserve for d, demand in demands.items() if (reserve := demand.reserve_lacking)}:
        warnings.append(
            f"Warning: the battery failsafe of {', '.join(lacking)} may act too late to get home. "
            f"Raise `planning.reserve` to {max(lacking.values()):g}."
        )
    return warnings
