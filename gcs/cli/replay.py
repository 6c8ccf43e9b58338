"""`covey replay`."""

import argparse

from gcs.cli.terminal import has_terminal
from gcs.screens.app import run_replay
from planner.errors import CoveyError


def run(arguments: argparse.Namespace) -> int:
    if not has_terminal():
        raise CoveyError("A replay needs a terminal. The folder's report.html shows the same flight.")
    return run_replay(arguments.folder)
