"""report.html: one file that needs no network."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.resources import files

from gcs.record.album import Check
from gcs.record.board import Board
from gcs.report import flight_sections, plan_sections
from gcs.report.gallery import Gallery, account, panel
from gcs.report.markup import Html, drone_label, join, tag
from gcs.report.palette import drone_colour
from gcs.report.phrases import charge, clock, count, metres, share, subject
from gcs.report.scene import scene_json
from gcs.report.timeline import timeline
from mavlink_io.preflight.result import Setting
from planner.domain.structure import Structure
from planner.solids.sweep import Sweep


def report_page(
    board: Board,
    structure: Structure,
    settings: Mapping[str, Sequence[Setting]],
    solids: Sequence[Sweep],
    gallery: Gallery | None = None,
) -> str:
    plan, flown = board.plan, board.started is not None
    check = gallery.album.check if gallery else None
    parts = [
        _header(board, check),
        _figures(board, check),
        *(tag("p", note, class_="note") for note in plan.notes),
    ]
    view = _view(board, bool(solids), check)
    if gallery:
        layout = "browse compared" if len(gallery.visits) > 1 else "browse"
        view = join([tag("div", view, panel(board), class_=layout), account(board, gallery)])
    parts += [view, timeline(board)]
    if flown:
        parts += [flight_sections.flown_against_planned(board), flight_sections.missing_photos(board)]
    if board.events:
        parts.append(flight_sections.events(board))
    parts += [
        plan_sections.coverage(plan),
        plan_sections.left_out(plan),
        plan_sections.margins(plan),
        plan_sections.launches(plan),
        plan_sections.close_passes(plan),
        plan_sections.parameters(plan, settings),
    ]
    script = _asset("raster.js") + _asset("view.js") + (_asset("gallery.js") if gallery else "")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The policy lets the page run its own script and nothing else, whatever a name may hold.
    images = "data: 'self' file:" if gallery else "data:"
    policy = f"default-src 'none'; img-src {images}; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    scene = scene_json(board, structure, solids, gallery)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{tag('title', subject(plan.mission), ' · Covey')}"
        f"<style>{_asset('report.css')}{_drone_styles(len(board.drones))}</style></head>\n"
        f"<body>{tag('main', *parts)}\n"
        f'<script id="scene" type="application/json">{scene}</script>\n'
        f"<script>{script}</script></body></html>\n"
    )


def _asset(name: str) -> str:
    return files("gcs.report").joinpath(name).read_text(encoding="utf-8")


def _drone_styles(drones: int) -> str:
    light, dark = (
        "".join(f".d{index}{{--drone:{drone_colour(index, on_dark)}}}" for index in range(drones))
        for on_dark in (False, True)
    )
    return f"{light}@media screen and (prefers-color-scheme:dark){{{dark}}}"


def _header(board: Board, check: Check | None) -> Html:
    mission = board.plan.mission
    facts = [f"{mission.site.latitude:.6f}, {mission.site.longitude:.6f}"]
    if board.started is None:
        kind, badge = "Inspection plan", tag("span", "Not flown", class_="badge")
    else:
        kind = "Simulated flight" if board.simulated else "Flight report"
        missing = board.total - board.done
        verdict = f"Incomplete: {count(missing, 'photo')} missing" if missing else "Every planned photo taken"
        badge = tag("span", verdict, class_="badge alarm" if missing else "badge good")
        if check and check.retakes:
            badge = tag("span", f"{count(len(check.retakes), 'photo')} to take again", class_="badge alarm")
        if (utc := board.utc(board.started)) is not None:
            facts.append(f"launched {datetime.fromtimestamp(utc, UTC):%Y-%m-%d %H:%M} UTC")
    facts += [
        f"clearance {mission.safety.clearance:g} m",
        f"separation {mission.safety.separation:g} m",
        f"{board.plan.method} method",
    ]
    return tag(
        "header",
        tag("p", f"Covey · {kind}", class_="kind"),
        tag("h1", subject(mission), " ", badge),
        tag("p", " · ".join(facts), class_="hint"),
    )


def _figures(board: Board, check: Check | None) -> Html:
    plan, survey = board.plan, board.plan.survey
    left = f"{len(survey.left_out):,} left out" if survey.left_out else "none left out"
    if board.started is None:
        figures = [
            ("Photos", f"{board.total:,}", left),
            ("Duration", clock(plan.duration), "to the last landing"),
        ]
    else:
        confirmed = f"{board.confirmed:,} confirmed by the camera" + f"; {left}" * bool(survey.left_out)
        figures = [
            ("Photos triggered", f"{board.done:,} of {board.total:,}", confirmed),
            ("Duration", clock(board.last_landing), f"{clock(plan.duration)} planned"),
        ]
    if check:
        good = f"{board.total - len(check.retakes):,} of {board.total:,}"
        covered = "viewpoints" if check.coverage is None else f"they cover {share(check.coverage)}"
        figures.append(("Good pictures", good, covered))
    if survey.coverage:
        figures.append(
            ("Planned coverage", share(survey.coverage.share), count(len(survey.coverage.gaps), "gap"))
        )
    length = metres(sum(sortie.length for sortie in plan.sorties))
    figures.append(
        ("Planned sorties", str(len(plan.sorties)), f"{count(len(board.drones), 'drone')}, {length}")
    )
    if plan.recoveries:
        least = min(recovery.margin for recovery in plan.recoveries)
        figures.append(("Margin", charge(plan.mission, least), "after any one loss"))
    cards = (
        tag("div", tag("dt", name), tag("dd", value, tag("small", more))) for name, value, more in figures
    )
    return tag("dl", *cards, class_="figures")


def _switch(layer: str, *label: object, on: bool = True) -> Html:
    box = Html(f'<input type="checkbox" data-layer="{layer}"{" checked" if on else ""}>')
    return tag("label", box, *label)


def _view(board: Board, has_solids: bool, check: Check | None) -> Html:
    plan, survey, flown = board.plan, board.plan.survey, board.started is not None
    switches = [_switch(f"d{d.index}", drone_label(d.name, d.index)) for d in board.drones.values()]
    layers = [
        ("routes", "planned routes", True, not flown),
        ("trails", "flown", flown, not check),
        ("photos", "• viewpoints", True, True),
        ("solid", "▥ taken for solid", has_solids, True),
        ("gaps", "■ coverage gaps", survey.coverage and survey.coverage.gaps, True),
        ("leftOut", "× left out", survey.left_out, True),
        ("missed", "□ not taken", flown and board.done < board.total, True),
        ("holes", "■ in no good picture", check and check.holes, True),
        ("retakes", "◇ to take again", check and check.retakes, True),
        ("closePasses", "◇ close passes", plan.close_passes, False),
    ]
    switches += [_switch(layer, text, on=on) for layer, text, present, on in layers if present]
    sides = ("Overview", "Top", "South", "East", "North", "West")
    buttons = (tag("button", side, type="button", data_side=side.lower()) for side in sides)
    return tag(
        "section",
        tag("canvas", "The 3D view needs JavaScript.", tabindex=0, aria_label="The structure and the routes"),
        tag("div", join(buttons), class_="sides"),
        tag("div", *switches, class_="layers"),
        tag(
            "p",
            "Drag to turn, Shift-drag to move. After a click: scroll or + − to zoom, arrows to turn.",
            class_="hint",
        ),
        id="view",
    )
