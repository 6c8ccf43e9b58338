"""Starting this package's own modules as processes."""

import os
import sys
from pathlib import Path


def module_command(module: str, *arguments: object) -> list[str]:
    """`-P` keeps a folder named `sitl` in the working directory from standing in for this package."""
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def module_environment() -> dict[str, str]:
    """So that the child finds this very copy of the package, installed or not."""
    paths = [str(Path(__file__).resolve().parent.parent), os.environ.get("PYTHONPATH", "")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
