"""The banner: whatever needs the operator now, gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass

from textual.content import Content

from gcs.record.board import Board, DroneState
from gcs.report.phrases import clock, count
from gcs.screens.flight.fleet import battery_short
from gcs.screens.widgets.lines import ends, text

ALARM, WARNING, NEWS = "#ffffff on $alarm-banner", "#000000 on $warning-banner", "$foreground on $panel"
TAKEOVER_SHOWN = 60  # seconds, once no drone is lost any more
HEARD = 5  # seconds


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
    return found + _replan(board, now)


def _replan(board: Board, now: float) -> list[Alert]:
    """Who takes what over, what must wait, and the new finish."""
    phases, takeover = {drone.phase for drone in board.drones.values()}, board.takeover
    news = []
    if takeover and ("lost" in phases or now - takeover.time < TAKEOVER_SHOWN):
        news.append(
            ", ".join(f"{name} takes {photos:,}" for name, photos in takeover.gains.most_common()) + " more"
        )
    if board.unrouted and any(drone.keep_out for drone in board.drones.values()):
        news.append(f"{count(board.unrouted, 'photo')} must wait for free airspace")
    if not news or board.finished or not board.forecast:
        return []
    title = "RE-PLANNING" if "re-planning" in phases else "RE-PLANNED"
    return [Alert(NEWS, title, "; ".join([f"finish {clock(board.elapsed(board.forecast.finish))}", *news]))]


def _about(drone: DroneState, board: Board, now: float) -> Iterator[Alert]:
    who = f"{drone.index + 1} {drone.name}"
    match drone.phase:
        case "lost":
            detail = f"{who}, silent {clock(now - drone.status.time)}" if drone.status else who
            if drone.keep_out is None:
                detail += "; it must be down"
            elif (due := drone.keep_out.expected) is None:
                detail += "; airspace kept clear"
            else:
                detail += f"; due down at {clock(board.elapsed(due))}" if now < due else "; look for it now"
            yield Alert(ALARM, "LINK LOST", detail, "d if it is down")
            return
        case "failsafe":
            yield Alert(ALARM, "FAILSAFE", f"{who} is acting on its own")
        case "down" if drone.status and drone.status.armed and now - drone.status.time < HEARD:
            yield Alert(ALARM, "STILL ARMED", f"{who} has come down; keep away", "x disarms it")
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
