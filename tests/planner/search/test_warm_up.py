import subprocess
import sys

import pytest

from planner.search import warm_up

_SEARCH_AFTER_WARMING_UP = """
import numpy as np
from planner.search.kernels import annealing, starts
from planner.search.limit import Limit
from planner.search.search import Search
from planner.search.task import Legs, Salesman
from planner.search.warm_up import warm_up

def versions():
    kernels = (*vars(annealing).values(), *vars(starts).values())
    return [kernel.signatures for kernel in kernels if hasattr(kernel, "signatures")]

warm_up()
ready = versions()
search = Search(Legs(np.eye(3), np.array([[-1], [0], [0]]), np.ones((3, 1))), [Salesman()], Limit(trials=50))
search.start()
print(search.run(), versions() == ready)
"""


@pytest.fixture
def helpers(monkeypatch):
    """The processes that a first run starts."""
    warm_up.warm_up()
    started, start = [], warm_up._start_helper
    monkeypatch.setattr(warm_up, "_is_compiled", lambda: False)
    monkeypatch.setattr(warm_up, "_start_helper", lambda: started.append(start()) or started[-1])
    return started


def test_a_search_finds_every_kernel_ready():
    run = subprocess.run([sys.executable, "-c", _SEARCH_AFTER_WARMING_UP], capture_output=True, text=True)
    assert run.stdout == "[[0]] True\n", run.stderr


def test_a_first_run_says_so_and_waits_for_its_helper(helpers):
    said = []
    assert warm_up.warm_up(said.append)
    assert [helper.returncode for helper in helpers] == [0]
    assert "first run" in said[0]


def test_an_error_meanwhile_leaves_no_helper_running(helpers, monkeypatch):
    monkeypatch.setattr(warm_up, "_HELPER", "import time; time.sleep(600)")
    with pytest.raises(LookupError), warm_up.warming_up():
        raise LookupError
    assert helpers[0].returncode not in (None, 0)


def test_without_a_helper_the_main_loop_is_compiled_here(helpers, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    warm_up.run_main_loop.cache_clear()
    assert warm_up.warm_up()
    assert not helpers
    assert warm_up.run_main_loop.cache_info().currsize == 1
