"""`covey --version`."""

import argparse
from importlib.metadata import version


def run(_: argparse.Namespace) -> int:
    print(f"covey {version('covey-gcs')}")
    return 0
