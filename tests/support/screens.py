"""Driving the screens: a scripted flight, and what a terminal would show."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import yaml
from textual.worker import WorkerState

from gcs.record.entries import Finished
from gcs.screens.app import CoveyApp
from gcs.screens.flight.live import FlightScreen
from gcs.screens.session import Session
from mavlink_io.preflight.result import Check, Preflight
from planner.errors import CoveyError
from tests.support.recorded_flight import START, hall, make_entries, make_plan

SMALL, LARGE = (80, 24), (160, 48)


class ScriptedFlight:
    """Stands in for a flight: it hands out recorded entries as a test advances it, and notes each call."""

    def __init__(self, folder, plan=None, entries=None, launched=True, simulated=True):
        self.plan, self.structure, self.folder = plan or make_plan(), hall(), folder
        self.options = SimpleNamespace(simulated=simulated, speedup=1, resume=False)
        self.script = make_entries(self.plan) if entries is None else entries
        self.in_progress, self.finished = launched, False
        self.orders, self.calls, self.changed_vehicles = [], [], False
        self._time, self._pending, self._fixed = START, [], False

    @property
    def airborne(self):
        return ["alpha"] if self.in_progress and not self.finished else []

    def advance(self, second, *extra):
        self._time = START + second
        due = next((i for i, entry in enumerate(self.script) if entry.time > self._time), len(self.script))
        self._pending += [*self.script[:due], *extra]
        self.script = self.script[due:]
        self.finished = any(isinstance(entry, Finished) for entry in self._pending)

    def now(self):
        return self._time

    def take_entries(self):
        entries, self._pending = self._pending, []
        return entries

    def connect(self, progress):
        progress("Waiting for alpha")
        self.calls.append("connect")

    def preflight(self):
        checks = [
            Check(drone.name, name, "pass", detail)
            for drone in self.plan.mission.fleet
            for name, detail in (("GPS", "3D fix, 14 satellites"), ("link loss", "flies on, then returns"))
        ]
        checks[4] = replace(checks[4], state="warn", detail="7 satellites", cure="Wait for more.")
        if not self._fixed:
            detail = "returns at 15 m, which would cross the structure at 20 m"
            cure = "Raise the return height to 25 m."
            checks[3] = replace(checks[3], state="fail", detail=detail, cure=cure, fixes={"RTL_ALT": 2500})
        return Preflight(tuple(checks), {})

    def apply_fixes(self):
        self.calls.append("fix")
        self._fixed = True
        return self.preflight()

    def order(self, order):
        if order.kind == "launch" and not self.in_progress:
            if not self.preflight().passed:
                raise CoveyError("Preflight has not passed.")
            self.in_progress = True
        self.orders.append(order)

    def reminders(self):
        return []

    def quit_consequences(self):
        return "The drones finish their sorties and land, with nobody keeping them apart."

    def close(self):
        self.calls.append("close")
        return 0 if self.finished else 1


def app_for(flight, screen=FlightScreen, unattended=False):
    session = Session(flight, unattended)
    return CoveyApp(screen(session), session)


def shown(app):
    """The characters on the terminal, without their colours."""
    layers = app.screen._compositor.render_strips()
    return "".join(strip.text.rstrip() + "\n" for strip in layers)


async def until(pilot, wanted, seconds=40):
    """Wait for some text to show, or for a function to give true."""
    try:
        async with asyncio.timeout(seconds):
            while not (wanted() if callable(wanted) else wanted in shown(pilot.app)):
                await asyncio.sleep(0.05)
    except TimeoutError:
        raise AssertionError(f"{wanted!r} never came:\n{shown(pilot.app)}") from None


async def settled(pilot):
    """The picture, once no map is still being drawn and nothing changes any more."""
    before = None
    while True:
        await pilot.pause()
        now = shown(pilot.app)
        busy = any(w.name == "_make_relief" and w.state != WorkerState.SUCCESS for w in pilot.app.workers)
        if now == before and not busy:
            return now
        before = now


def write_hall_mission(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(make_plan().mission.model_dump(mode="json", exclude_defaults=True)))
    return path
