"""The banner: whatever needs the operator now, gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass

from textual.content import Content

from gcs.record.board import Board, DroneState
from gcs.report.phrases import clock
from gcs.screens.flight.fleet import battery_short
from gcs.screens.widgets.lines import ends, text

ALARM, WARNING, NEWS = "#ffffff on $alarm-banner", "#000000 on $warning-banner", "$foreground on $panel"
TAKEOVER_SHOWN = 60  # seconds, once no drone is lost any more


@dataclass(frozen=True)
class Alert:
    style: str
    title: str
    detail: str
    key: str = ""


def alerts(board: Board, now: float) -> list[Alert]:
    found = [alert for drone in board.drones.values() for alert in _about(drone, board, now)]
    if board.held:
        found.insert(
            0, Alert(WARNING, "FLEET HELD", "hovering drones keep using their batteries", "r resumes")
        )
    found.sort(key=lambda alert: (alert.title != "FLEET HELD", (ALARM, WARNING, NEWS).index(alert.style)))
    lost = any(drone.phase == "lost" for drone in board.drones.values())
    if board.takeover and not board.finished and (lost or now - board.takeover.time < TAKEOVER_SHOWN):
        gains = ", ".join(f"{name} takes {photos:,}" for name, photos in board.takeover.gains.most_common())
        finish = f"finish {clock(board.elapsed(board.forecast.finish))}; " if board.forecast else ""
        found.append(Alert(NEWS, "RE-PLANNED", f"{finish}{gains} more photos"))
    return found


def _about(drone: DroneState, board: Board, now: float) -> Iterator[Alert]:
    who = f"{drone.index + 1} {drone.name}"
    match drone.phase:
        case "lost":
            detail = f"{who}, silent {clock(now - drone.status.time)}" if drone.status else who
            if drone.reserved is None:
                detail += "; it must be down"
            elif (due := drone.reserved.expected) is None:
                detail += "; airspace kept clear"
            else:
                detail += f"; due down at {clock(board.elapsed(due))}" if now < due else "; look for it now"
            yield Alert(ALARM, "LINK LOST", detail, "d if it is down")
            return
        case "failsafe":
            yield Alert(ALARM, "FAILSAFE", f"{who} is acting on its own")
        case "pilot":
            yield Alert(WARNING, "PILOT", f"{who} is under manual control", "j takes it back")
        case "needs battery":
            yield Alert(WARNING, "SWAP BATTERY", f"{who} is waiting on its pad", "b when done")
        case "ready":
            yield Alert(WARNING, "READY", f"{who} can take off again", "l launches it")
    if battery_short(drone):
        yield Alert(ALARM, "BATTERY LOW", f"{who} has less than its sortie needs", "c recalls")


def banner(found: list[Alert], width: int, most: int, keys: bool) -> list[Content]:
    if len(found) > most:
        rest = found[most - 1 :]
        titles = ", ".join(dict.fromkeys(alert.title.lower() for alert in rest))
        found = [*found[: most - 1], Alert(rest[0].style, f"{len(rest)} MORE", titles)]
    marks = {ALARM: "!!", WARNING: " !", NEWS: " »"}
    return [
        ends(
            text(f" {marks[alert.style]} {alert.title}  ", "bold")
            + text(alert.detail, "bold" if alert.style == ALARM else ""),
            text(f"{alert.key} " if keys else ""),
            width,
        ).stylize_before(alert.style)
        for alert in found
    ]
