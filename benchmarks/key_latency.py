"""Time from a key press to its effect on the terminal, in flight, with 10 drones and 5,000 viewpoints.

    python benchmarks/key_latency.py [--out DIR] [--size 160x48] [--rounds 15]

It runs `covey fly --sim` in a pseudo-terminal (so not on Windows), with the supervisor and ten simulated
vehicles at work and one link lost. The clock runs from writing a key until the text that it causes is read.
"""

import argparse
import fcntl
import os
import pty
import random
import re
import select
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import yaml

DRONES, COLUMNS, ROWS = 10, 250, 20
TARGET = 100  # ms
SCALE_BAR = r"├─*┤[\d.]+ m  ○"  # the main view's, which the legend follows
ESCAPES = re.compile(r"\x1b\[[0-9;?<>]*[ -/]*[@-~]")


def write_mission(folder: Path) -> Path:
    """A block of 200 by 100 by 60 m, with 5,000 viewpoints on its two long sides."""
    xs, zs = np.linspace(-99, 99, COLUMNS // 2), np.linspace(4, 60, ROWS)
    points = [f"{x:.2f},{y},{z:.2f}" for y in (-56, 56) for x in xs for z in zs]
    (folder / "points.csv").write_text("\n".join(["x,y,z", *points]))
    fleet = [
        {"name": f"drone{i}", "autopilot": ("px4", "ardupilot")[i % 2], "pad": [20 * i - 90, -75, 0]}
        | {"endurance": 1800, "batteries": 4}
        for i in range(DRONES)
    ]
    mission = {
        "site": {"latitude": 45, "longitude": 9, "altitude": 100},
        "structure": {"box": [200, 100, 60]},
        "inspection": {"points": "points.csv"},
        "fleet": fleet,
    }
    (folder / "block.yaml").write_text(yaml.safe_dump(mission))
    return folder / "block.yaml"


class Terminal:
    def __init__(self, command: list[str], columns: int, rows: int) -> None:
        self._end, far_end = pty.openpty()
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
        settings = {
            "TERM": "xterm-256color",
            "COLORTERM": "truecolor",
            "COLUMNS": str(columns),
            "LINES": str(rows),
        }
        self.process = subprocess.Popen(
            command, stdin=far_end, stdout=far_end, stderr=far_end, env=os.environ | settings
        )
        os.close(far_end)
        self.scale_bar = ""  # as last drawn; a banner that resizes the map changes it too

    def read(self, seconds: float, until: str | None = None) -> None:
        """Take what is written in that time, or up to a match of `until`."""
        output, text, deadline = b"", "", time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0:
            if select.select([self._end], [], [], left)[0]:
                output += os.read(self._end, 1 << 16)
                if select.select([self._end], [], [], 0)[0]:
                    continue  # take the whole picture first
                text = ESCAPES.sub("", output[-200_000:].decode(errors="ignore"))
                if until and re.search(until, text):
                    break
        else:
            if until:
                raise SystemExit(f"{until!r} never showed. The last output:\n{text[-3000:]}")
        self.scale_bar = [self.scale_bar, *re.findall(SCALE_BAR, text)][-1]

    def press(self, key: str, effect: str | None = None, seconds: float = 10) -> float:
        """Milliseconds until the effect shows."""
        began = time.perf_counter()
        os.write(self._end, key.encode())
        if effect:
            self.read(seconds, effect)
        return (time.perf_counter() - began) * 1000


def measure(terminal: Terminal, rounds: int) -> dict[str, list[float]]:
    times: dict[str, list[float]] = defaultdict(list)
    pauses = random.Random(1)

    def timed(name: str, key: str, effect: str) -> None:
        terminal.read(pauses.uniform(0.25, 0.45))  # so that keys land anywhere between two pictures
        if effect == SCALE_BAR:
            effect = f"(?!{re.escape(terminal.scale_bar)}){SCALE_BAR}"
        times[name].append(terminal.press(key, effect))

    for side in (["south", "east", "north", "west", "Plan"] * rounds)[:rounds]:
        timed("Zoom", "+", SCALE_BAR)
        timed("Zoom", "z", SCALE_BAR)
        timed("Select a drone", "5", "▸ 5")
        timed("Select a drone", "7", "▸ 7")
        terminal.press("7")
        timed("Turn the view", "v", f"{side}  v turns")
        timed("Open the recall question", "c", "Recall the whole fleet")
        timed("Hold all", " ", "HOLD SENT")
        terminal.press("n")
        timed("Open the help", "?", "Resume after a hold")
        terminal.press("?")
        timed("Change the theme", "t", "q Quit")
        timed("Resume", "r", "RESUME SENT")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, help="keeps the plan for the next run")
    parser.add_argument("--size", default="160x48")
    parser.add_argument("--rounds", type=int, default=15)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.out or Path(temporary)
        folder.mkdir(exist_ok=True)
        covey = [sys.executable, "-c", "from gcs.cli.main import main; raise SystemExit(main())"]
        fly = ["fly", str(write_mission(folder)), "--out", str(folder / "out"), "--sim", "--speedup", "1"]
        terminal = Terminal([*covey, *fly, "--fail", "drone3@10"], *map(int, arguments.size.split("x")))
        try:
            terminal.read(600, "NOT READY")
            terminal.press("f", "Set them")
            terminal.press("y", "✓ READY", 120)
            terminal.press("l", "Launch 10")
            terminal.press("y", "LINK LOST", 120)
            times = measure(terminal, arguments.rounds)
            terminal.press("q", "Quit anyway")
            terminal.press("y", "Report:", 60)
        finally:
            terminal.process.terminate()
            terminal.process.wait()
    print("| Key | Presses | Median ms | 95th percentile | Worst |\n|---|--:|--:|--:|--:|")
    times["All"] = [ms for each in times.values() for ms in each]
    for name, each in times.items():
        print(f"| {name} | {len(each)} |", *(f"{ms:.0f} |" for ms in np.percentile(each, [50, 95, 100])))
    print(f"\n{np.mean(np.array(times['All']) <= TARGET):.1%} of presses showed within {TARGET} ms.")


if __name__ == "__main__":
    main()
