"""The parts of the report that describe the plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from gcs.report.markup import Html, drone_label, folded, join, long_table, section, table, tag
from gcs.report.phrases import charge, clock, count, metres, place, share
from mavlink_io.preflight.result import Setting
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.types import Vec3

PLACE = "East, north, up (m)"


def label(plan: Plan, name: str) -> Html:
    return drone_label(name, [drone.name for drone in plan.mission.fleet].index(name))


def locator(position: Vec3) -> Html:
    """A position that shows itself in the 3D view when clicked."""
    return tag("a", place(position), href="#view", class_="at")


def launches(plan: Plan) -> Html:
    rows = [
        (
            clock(sortie.launch),
            label(plan, sortie.drone),
            sortie.number,
            tag("code", f"{sortie.drone}-{sortie.number}.plan"),
            "fresh" if sortie.fresh_battery or sortie.number == 1 else "same",
            len(sortie.viewpoints),
            metres(sortie.length),
            clock(sortie.duration),
            f"{_battery_used(plan, sortie) * 100:.0f} %",
            clock(sortie.landing),
        )
        for sortie in sorted(plan.sorties, key=lambda sortie: sortie.launch)
    ]
    headings = [">Launch", "Drone", ">Sortie", "File", "Battery", ">Photos", ">Length", ">In the air"]
    return section(
        "Launch times",
        tag("p", "The files hold no launch time. Without Covey, start each one at its time below."),
        table([*headings, ">Battery used", ">Landing"], rows),
    )


def _battery_used(plan: Plan, sortie: Sortie) -> float:
    cost = plan.mission.planning.cost
    return (sortie.duration if cost == "time" else sortie.length) / plan.mission.battery(
        plan.mission.drone(sortie.drone)
    )


def margins(plan: Plan) -> Html:
    title = "Margin after a loss"
    if not plan.recoveries:
        reason = "there is only one drone" if len(plan.mission.fleet) == 1 else "planning.robust is off"
        return section(title, tag("p", f"This plan has no recovery from the loss of a drone: {reason}."))
    rows = [
        (
            label(plan, recovery.lost),
            join(
                tag("span", label(plan, name), f" +{len(added):,}", class_="gain")
                for name, added in recovery.takeover.items()
                if added
            ),
            charge(plan.mission, recovery.margin),
        )
        for recovery in plan.recoveries
    ]
    return section(
        title,
        tag(
            "p",
            "Whenever any one drone is lost, the others can finish the job. The margin is the least flying "
            "that any of them has left beyond the battery reserve of "
            f"{share(plan.mission.planning.reserve)}.",
        ),
        table(["If this one is lost", "Photos taken over, at most", ">Margin"], rows),
    )


def close_passes(plan: Plan) -> Html:
    title, separation = "Where routes come close", f"{plan.mission.safety.separation:g} m"
    if not plan.close_passes:
        return section(title, tag("p", f"The plan lists no place where two routes come within {separation}."))
    rows = [
        (
            *(
                join([label(plan, name), f" sortie {number}"])
                for name, number in zip(close.drones, close.sorties, strict=True)
            ),
            locator(close.position),
            f"{close.distance:.1f} m",
            clock(abs(close.seconds_apart)),
        )
        for close in sorted(plan.close_passes, key=lambda close: abs(close.seconds_apart))
    ]
    return section(
        title,
        tag(
            "p",
            f"Routes come within {separation} at {count(len(rows), 'place')}, where only timing keeps the "
            f"drones apart; the least gap is {rows[0][-1]}. In flight Covey makes one give way. "
            "Without Covey, watch these places.",
        ),
        long_table("Every place, tightest first", ["Drone", "And", PLACE, ">Distance", ">Time apart"], rows),
    )


def parameters(plan: Plan, settings: Mapping[str, Sequence[Setting]]) -> Html:
    tables = [
        folded(
            join(
                [
                    label(plan, name),
                    f" {plan.mission.drone(name).autopilot}, {count(len(wanted), 'parameter')}",
                ]
            ),
            table(
                ["Parameter", ">Value", "Why"],
                [(tag("code", setting.name), f"{setting.value:g}", setting.why) for setting in wanted],
            ),
        )
        for name, wanted in settings.items()
    ]
    advice = "Covey's preflight checks these. Without Covey, set them on each vehicle before it flies."
    return section("Parameters to set", tag("p", advice), *tables) if tables else Html()


def coverage(plan: Plan) -> Html:
    found = plan.survey.coverage
    if found is None:
        return Html()
    rows = [
        (f"{gap.area:,.1f} m²", locator(gap.centre), gap.reason)
        for gap in sorted(found.gaps, key=lambda gap: -gap.area)
    ]
    areas: dict[str, list[float]] = defaultdict(list)
    for gap in found.gaps:
        areas[gap.reason].append(gap.area)
    totals = [(reason, len(each), f"{sum(each):,.1f} m²") for reason, each in areas.items()]
    parts = [
        tag("p", f"The photos show {share(found.share)} of {found.outside_area:,.0f} m² of outside surface.")
    ]
    if len(rows) > len(totals):
        parts.append(table(["Why it is not seen", ">Gaps", ">Area"], totals))
    if rows:
        parts.append(long_table("Every gap, largest first", [">Area", PLACE, "Reason"], rows))
    return section("Coverage", *parts)


def left_out(plan: Plan) -> Html:
    rows = [(locator(left.position), left.reason) for left in plan.survey.left_out]
    if not rows:
        return Html()
    return section(
        "Viewpoints left out",
        tag("p", f"{count(len(rows), 'wanted viewpoint')} will not be flown."),
        long_table("Every one, with its reason", [PLACE, "Reason"], rows),
    )
