"""A plan's figures."""

from collections import Counter, defaultdict

from textual.content import Content

from gcs.report.phrases import charge, clock, count, metres, overlap, share
from gcs.screens.themes import drone_style
from gcs.screens.widgets.lines import Column, drone_name, fact, tabulate, text
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.error_budget import foreseen_budgets

TIMELINE = 44  # cells
COLUMNS = (
    Column("   Drone", right=False),
    Column("Autopilot", right=False, spare=1),
    Column("Photos"),
    Column("Sorties"),
    Column("Batteries", spare=2),
    Column("Length", spare=4),
    Column("Launch", spare=3),
    Column("Landing"),
    Column("Errors"),
    Column("Margin if lost"),
    Column("Timeline", right=False, spare=5),
)


def plan_facts(plan: Plan, width: int) -> list[Content]:
    mission, survey = plan.mission, plan.survey
    overlaps = mission.inspection.overlaps
    facts = [("Photos", f"{len(survey.viewpoints):,}", overlap(overlaps) if overlaps else "")]
    if survey.coverage:
        facts.append(("Coverage", share(survey.coverage.share), count(len(survey.coverage.gaps), "gap")))
    facts.append(("Duration", clock(plan.duration), "to last landing"))
    swaps = sum(sortie.fresh_battery and sortie.number > 1 for sortie in plan.sorties)
    facts.append(("Sorties", str(len(plan.sorties)), count(swaps, "battery swap")))
    if plan.recoveries:
        facts.append(("Margin", charge(mission, min(r.margin for r in plan.recoveries)), "if one is lost"))
    else:
        facts.append(("Margin", "none", "kept for a loss"))
    facts.append(
        ("Clearance", f"{mission.safety.clearance:g} m", f"separation {mission.safety.separation:g} m")
    )
    if passes := plan.close_passes:
        least = clock(min(abs(close.seconds_apart) for close in passes))
        facts.append(("Crossings", str(len(passes)), f"{least} apart or more"))
    lines = [line for name, value, more in facts for line in fact(name, value, more, width)]
    reasons = Counter(left.reason for left in survey.left_out).most_common()
    cautions = [*plan.notes, *(f"{count(n, 'viewpoint')} left out: {reason}" for reason, n in reasons)]
    lines += [Content()] * bool(cautions)
    for caution in cautions:
        first, *rest = text(caution, "$warning").wrap(max(width - 2, 8))
        lines += [text("! ", "bold $warning") + first, *(line.pad_left(2) for line in rest)]
    return lines + _gaps(plan, width)


def _gaps(plan: Plan, width: int) -> list[Content]:
    areas: dict[str, float] = defaultdict(float)
    for gap in plan.survey.coverage.gaps if plan.survey.coverage else ():
        areas[gap.reason] += gap.area
    lines = [Content()] * bool(areas)
    for index, reason in enumerate(sorted(areas, key=lambda reason: -areas[reason])):
        lines += fact("" if index else "Not seen", f"{areas[reason]:,.1f} m²", reason, width)
    return lines


def _timeline(sorties: list[Sortie], duration: float) -> str:
    cells = ["┄"] * TIMELINE
    for sortie in sorties:
        first, last = (int(time / duration * (TIMELINE - 1)) for time in (sortie.launch, sortie.landing))
        cells[first : last + 1] = ["┣", *["━"] * (last - first)]
    return "".join(cells)


def fleet_table(plan: Plan, width: int) -> list[Content]:
    margins = {recovery.lost: charge(plan.mission, recovery.margin) for recovery in plan.recoveries}
    rows: list[list[Content | str]] = []
    for index, drone in enumerate(plan.mission.fleet):
        sorties = plan.sorties_of(drone.name)
        batteries = sum(sortie.fresh_battery or sortie is sorties[0] for sortie in sorties)
        budgets = [budget.clearance_needed for budget in foreseen_budgets(plan, drone)]
        over = "bold $error" if budgets[0] > plan.mission.safety.clearance else ""
        rows.append(
            [
                drone_name(drone.name, index),
                drone.autopilot,
                f"{sum(len(sortie.viewpoints) for sortie in sorties):,}",
                str(len(sorties)),
                f"{batteries} of {drone.batteries}",
                metres(sum(sortie.length for sortie in sorties)),
                clock(sorties[0].launch) if sorties else "-",
                clock(sorties[-1].landing) if sorties else "-",
                text("! " * bool(over) + "{:.1f}/{:.1f} m".format(*budgets), over),
                margins.get(drone.name, "-"),
                text(_timeline(sorties, plan.duration), drone_style(index)),
            ]
        )
    return tabulate(COLUMNS, rows, width)
