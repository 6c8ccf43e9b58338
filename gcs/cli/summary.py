"""A plan in a few lines."""

from collections import Counter

from gcs.report.budgets import budget_lines
from gcs.report.phrases import charge, clock, count, metres, printable, share
from planner.domain.plan import Plan


def plan_summary(plan: Plan) -> str:
    survey = plan.survey
    lines = [
        f"{count(len(survey.viewpoints), 'photo')} in {count(max(plan.clusters) + 1, 'cluster')} and "
        f"{count(len(plan.sorties), 'sortie')}. The last drone lands after {clock(plan.duration)}.",
        *_drones(plan),
    ]
    if survey.coverage is not None:
        gaps = count(len(survey.coverage.gaps), "gap")
        lines.append(f"Coverage: {share(survey.coverage.share)} of the outside surface, with {gaps}.")
    for reason, number in Counter(viewpoint.reason for viewpoint in survey.left_out).most_common():
        lines.append(f"Left out: {count(number, 'viewpoint')}, {reason}. See left_out.csv.")
    if plan.recoveries:
        worst = min(plan.recoveries, key=lambda recovery: recovery.margin)
        spare = charge(plan.mission, worst.margin)
        lines.append(
            f"Survives the loss of any one drone, with {spare} of flight to spare (worst: {worst.lost})."
        )
    else:
        lines.append("No recovery from the loss of a drone is proven.")
    for names, with_rtk, without in budget_lines(plan):
        sums = f"{with_rtk:g} m with an RTK fix and {without:g} m without"
        lines.append(
            f"Error budget of {names}: {sums}, against a clearance of {plan.mission.safety.clearance:g} m."
        )
    return "\n".join(map(printable, [*lines, *plan.notes]))


def _drones(plan: Plan) -> list[str]:
    width = max(len(drone.name) for drone in plan.mission.fleet)
    lines = []
    for drone in plan.mission.fleet:
        sorties, work = plan.sorties_of(drone.name), "stays on its pad"
        if sorties:
            batteries = 1 + sum(sortie.fresh_battery for sortie in sorties)
            work = (
                f"{count(sum(len(sortie.viewpoints) for sortie in sorties), 'photo')}, "
                f"{metres(sum(sortie.length for sortie in sorties))}, {count(len(sorties), 'sortie')}, "
                f"{batteries} of {count(drone.batteries, 'battery', 'batteries')}, "
                f"{clock(sorties[0].launch)} to {clock(sorties[-1].landing)}"
            )
        lines.append(f"  {drone.name:{width}}  {work}")
    return lines
