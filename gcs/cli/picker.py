"""`covey` alone."""

import argparse
from pathlib import Path

from gcs.cli.terminal import has_terminal
from gcs.screens.app import run_picker
from planner.errors import CoveyError


def run(_: argparse.Namespace) -> int:
    if not has_terminal():
        raise CoveyError("The mission picker needs a terminal. `covey --help` lists the commands.")
    return run_picker(Path.cwd())
