"""From a mission file to timed, checked sorties. No network and no event loop.

The names here are the public API; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.api import plan_mission
    from planner.errors import CoveyError, InfeasibleError, InputError
    from planner.inputs.mission_file import load_mission
    from planner.plan_store import load_plan

__all__ = ["CoveyError", "InfeasibleError", "InputError", "load_mission", "load_plan", "plan_mission"]

_HOMES = {"load_mission": "inputs.mission_file", "load_plan": "plan_store", "plan_mission": "api"}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `covey --help` does not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(f"planner.{_HOMES.get(name, 'errors')}"), name)
