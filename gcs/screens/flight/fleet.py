"""One row per drone."""

from collections import Counter

from textual.content import Content

from gcs.record.board import Board, DroneState
from gcs.report.phrases import clock
from gcs.screens.widgets.lines import Column, drone_name, gauge, tabulate, text

GAUGE = 16
COLUMNS = (
    Column("   Drone", right=False),
    Column("State", 13, right=False),
    Column("Mode", 7, right=False, spare=1),
    Column("Link", 7),
    Column("Fix", 11, right=False, spare=4),
    Column("Battery", 7),
    Column("", GAUGE, spare=3),
    Column("Needs", 5),
    Column("Spares", spare=6),
    Column("Height", 7, spare=4),  # above its own pad, as its pilot reads it
    Column("Speed", 8, spare=7),
    Column("Sortie", spare=5),
    Column("Photos", 7, spare=2),
    Column("Left", 5),
)
PHASE_STYLES = {
    "lost": "bold reverse $error", "failsafe": "bold reverse $error", "down": "bold $error",
    "pilot": "bold reverse $warning", "needs battery": "bold reverse $warning", "held": "bold $warning",
    "ready": "bold reverse $warning", "evading": "bold $warning", "giving way": "$warning",
    "done": "$success",
}  # fmt: skip


def battery_short(drone: DroneState) -> bool:
    status, outlook = drone.status, drone.outlook
    if status is None or status.battery is None or outlook is None or drone.phase == "down":
        return False
    return status.armed and status.battery < outlook.battery_needed


def fleet_table(board: Board, now: float, width: int) -> list[Content]:
    owned = Counter(board.owners)
    rows = [_row(board, drone, now, owned[drone.index]) for drone in board.drones.values()]
    return tabulate(COLUMNS, rows, width)


def _row(board: Board, drone: DroneState, now: float, owned: int) -> list[Content | str]:
    mission, status, outlook = board.plan.mission, drone.status, drone.outlook
    style = PHASE_STYLES.get(drone.phase, "")
    state = text(drone.phase.upper() if "reverse" in style else drone.phase, style)
    age = max(now - status.time, 0.0) if status else None
    stale = age is None or age > mission.safety.link_timeout / 2
    old = "italic $soft" if stale else ""  # figures that may no longer be true
    link = "never" if age is None else f"{age:.1f} s" if age < 9.95 else clock(age)
    battery = status.battery if status else None
    short = battery_short(drone)
    working = outlook if drone.phase not in ("lost", "down", "done") else None
    charge = gauge(battery or 0, GAUGE, "$error" if short else "$soft" if stale else "$success")
    if working and working.battery_needed > 0:
        needed = min(int(working.battery_needed * GAUGE), GAUGE - 1)
        charge = charge[:needed] + text("┃", "bold") + charge[needed + 1 :]
    return [
        drone_name(drone.name, drone.index),
        state,
        text((status.mode if status.armed else "landed") if status else "-", old),
        text(f"! {link}", "bold $error") if stale else link,
        text(f"{fix.grade} {fix.accuracy[0]:.2f} m", old) if (fix := drone.fix) else "-",
        "?" if battery is None else text(f"{'! ' * short}{battery:.0%}", "bold $error" if short else old),
        charge,
        f"{working.battery_needed:.0%}" if working else "-",
        str(max(mission.drone(drone.name).batteries - 1 - drone.swaps, 0)),
        text(f"{status.position[2] - mission.drone(drone.name).pad[2]:z.1f} m", old) if status else "-",
        text(f"{status.speed:.1f} m/s", old) if status else "-",
        f"{drone.sorties[0].number}/{drone.sorties[-1].number}" if drone.sorties else "-",
        f"{drone.photos}/{owned}",
        clock(working.seconds_left) if working else "-",
    ]
