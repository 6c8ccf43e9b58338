"""Gets every kernel compiled or loaded, so that no search has to wait for it."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from planner.search.chain import Chain, Ground
from planner.search.kernels.annealing import anneal
from planner.search.kernels.graph import Graph
from planner.search.shortest import distances_from
from planner.search.task import Legs, Salesman
from planner.types import Progress, quiet

_HELPER = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import run_main_loop; run_main_loop()"


def warm_up(progress: Progress = quiet) -> bool:
    """Returns whether it had to compile."""
    compiling = not _is_compiled()
    with warming_up(progress):
        return compiling


@contextmanager
def warming_up(progress: Progress = quiet) -> Iterator[None]:
    """The kernels are ready when the block ends.

    Numba compiles one function at a time, and the main loop takes longer than all the others together.
    So a second process puts that one into the cache meanwhile. If it fails, the loop is compiled here.
    """
    compiling, helper = not _is_compiled(), None
    with ExitStack() as stack:
        if compiling and _cache_folder():
            with suppress(OSError):
                helper = stack.enter_context(_start_helper())
                stack.callback(helper.kill)
        yield
        if compiling:
            progress("Compiling the route search: about 15 s, on the first run only")
        _run_small_kernels()
        if helper:
            helper.wait()
    run_main_loop()


@cache
def run_main_loop() -> None:
    _tiny_chain().anneal(0, 1.0, 1.0)


@cache
def _run_small_kernels() -> None:
    chain = _tiny_chain()
    chain.choose_near()
    chain.start_tour(0)
    chain.split_tour(1)
    distances_from(Graph(np.zeros(2, np.int64), np.zeros(0, np.int64), np.zeros(0), np.ones(1, bool)), 0)


def _tiny_chain() -> Chain:
    legs = Legs(np.eye(3), np.array([[-1], [0], [0]]), np.ones((3, 1)))
    return Chain(Ground.of(legs, 1), [Salesman()], True, (0,))


def _start_helper() -> "subprocess.Popen[bytes]":
    nowhere = subprocess.DEVNULL
    command = [sys.executable, "-c", _HELPER, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)


def _cache_folder() -> Path | None:
    folder = anneal.stats.cache_path  # type: ignore[attr-defined]
    return None if folder is None else Path(folder)


def _is_compiled() -> bool:
    stats, folder = anneal.stats, _cache_folder()  # type: ignore[attr-defined]
    if stats.cache_hits or stats.cache_misses:
        return True
    return folder is not None and any(folder.glob(f"*{anneal.__qualname__}*"))
