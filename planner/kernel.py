"""The decorator for compiled inner loops."""

from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use, release the GIL, and keep the machine code for the next run.

    The cache notices edits to the function's own file only, so kernels that call each other share a file.
    """
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    with suppress(RuntimeError):  # no writable folder anywhere: compile on every run
        compiled.enable_caching()
    return cast(Callable[P, R], compiled)
