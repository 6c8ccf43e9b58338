"""Every command and flag. This module is all that `covey --help` loads."""

import argparse
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

_EPILOG = """Without a command, Covey opens the mission picker.
Exit codes: 0 done, 1 job incomplete, 2 bad input or no feasible plan."""
_FAULTS = (
    "link, blip, dropout, uplink, downlink, crash, battery, pilot, pilot-lands, stall, takeoff-stall, "
    "no-disarm, drift, gnss, camera, photo or upload"
)


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="covey",
        description="Inspect buildings, bridges and towers with several drones at once.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _demo(command("demo", "plan a bundled site, fly it simulated, lose a link, and end with pictures"))
    _init(command("init", "write a mission file for a 3D model, an outline or a point cloud"))
    _plan(command("plan", "plan a mission and write its output folder"))
    _fly(command("fly", "fly a mission, with real or simulated drones"))
    _sim(command("sim", "run only the simulated fleet, for any ground station"))
    _mission_and_out(command("restore", "put back what Covey changed on the vehicles"))
    _photos(command("photos", "place, tag and check the images on the memory cards"))
    command("replay", "play a recorded flight").add_argument("folder", type=Path, metavar="DIR")
    arguments = parser.parse_args(argv)
    arguments.command = "version" if arguments.version else arguments.command or "picker"
    if arguments.command == "fly" and not arguments.sim:
        for flag in ("firmware", "speedup", "fail", "radio", "wind", "noisy"):
            if getattr(arguments, flag):
                parser.error(f"--{flag} is for simulated flights: add --sim")
    return arguments


def _number(kind: Callable[[str], float], least: float, most: float = math.inf) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most or value == math.inf:
            noun = "a whole number" if kind is int else "a number"
            limits = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
            raise argparse.ArgumentTypeError(f"{text!r} is not {noun} {limits}")
        return value

    return parse


def _metres(text: str) -> float:
    from planner.inputs.quantities import LENGTH, quantity  # `covey --help` imports no planner

    return quantity(text, LENGTH)


def _mission_and_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mission", type=Path, metavar="MISSION.yaml")
    parser.add_argument("--out", type=Path, metavar="DIR", help="output folder (default: covey-out/MISSION)")


def _headless(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help="print events instead of showing screens")


def _speedup(parser: argparse.ArgumentParser, default: str) -> None:
    summary = f"times real time (default: {default})"
    parser.add_argument("--speedup", type=_number(float, 0.1, 100), metavar="N", help=summary)


def _troubles(parser: argparse.ArgumentParser) -> None:
    summary = f"a fault, SECONDS after the first launch; may be repeated. KIND (default: link): {_FAULTS}"
    parser.add_argument("--fail", action="append", default=[], metavar="NAME@SECONDS[:KIND]", help=summary)
    parser.add_argument("--radio", action="store_true", help="57,600-baud links that lose 5 %% of packets")
    parser.add_argument(
        "--wind", type=_number(float, 0, 15), default=0.0, metavar="M_PER_S", help="with gusts"
    )
    summary = "noisy, drifting position, a sagging battery gauge and late reports"
    parser.add_argument("--noisy", action="store_true", help=summary)


def _demo(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="output folder (default: covey-out/demo)")
    _headless(parser)
    _speedup(parser, "10")


def _init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: the model's name, as .yaml, here")
    parser.add_argument("--units", choices=["m", "mm", "cm", "dm", "km", "in", "ft", "yd"])
    parser.add_argument("--up", choices=["x", "y", "z", "-x", "-y", "-z"], help="write --up=-y for a minus")
    parser.add_argument("--scale", type=_number(float, 1e-9), default=1.0)
    parser.add_argument(
        "--height", type=_number(_metres, 0.1, 2000), metavar="M", help="of an outline: 12, or 40ft"
    )
    parser.add_argument("--drones", type=_number(int, 1), default=2, metavar="N", help="default: 2")


def _plan(parser: argparse.ArgumentParser) -> None:
    _mission_and_out(parser)
    parser.add_argument("--method", choices=["fast", "paper"], default="fast", help="default: fast")
    parser.add_argument(
        "--objective", choices=["longest", "total"], default="longest", help="default: longest"
    )
    parser.add_argument("--time-limit", type=_number(float, 0), metavar="S", help="seconds for the search")
    summary = "steps for the search; with --seed, repeats a plan exactly"
    parser.add_argument("--iterations", type=_number(int, 0), metavar="N", help=summary)
    parser.add_argument("--seed", type=_number(int, 0, 2**32 - 1), default=0, metavar="N")


def _fly(parser: argparse.ArgumentParser) -> None:
    _mission_and_out(parser)
    _headless(parser)
    parser.add_argument("--resume", action="store_true", help="pick up the flight in DIR's journal")
    parser.add_argument("--sim", action="store_true", help="fly a simulated fleet")
    summary = "simulate with the real binaries in COVEY_ARDUCOPTER and COVEY_PX4"
    parser.add_argument("--firmware", action="store_true", help=summary)
    _speedup(parser, "10, or 3 with --firmware")
    _troubles(parser)


def _sim(parser: argparse.ArgumentParser) -> None:
    _mission_and_out(parser)
    _speedup(parser, "1")
    _troubles(parser)


def _card(text: str) -> tuple[str, Path]:
    name, _, folder = text.partition("=")
    if not name or not folder:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=FOLDER, as in alpha=/media/card")
    return name, Path(os.path.expanduser(folder))  # noqa: PTH111 (Path's own fails on an unknown user)


def _photos(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a flight")
    summary = "a drone's memory card, or a copy of it; may be repeated"
    parser.add_argument(
        "--images", type=_card, action="extend", nargs="+", default=[], metavar="NAME=FOLDER", help=summary
    )
    summary = "the output folder of an earlier visit, whose pictures the report shows side by side"
    parser.add_argument("--earlier", type=Path, metavar="DIR", help=summary)
    summary = "after a simulated flight: draw pictures of the model in place of the cards"
    parser.add_argument("--simulated", action="store_true", help=summary)
