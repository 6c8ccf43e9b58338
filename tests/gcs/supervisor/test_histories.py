"""The first few of the histories that benchmarks/fault_histories.py flies."""

import pytest

from gcs.supervisor import dispatch
from tests.support.histories import history, site_job, violations
from tests.support.world import World


@pytest.mark.parametrize("seed", range(60))
def test_history(seed):
    assert violations(*history(seed)) == []


def test_the_audit_notices_drones_that_are_not_kept_apart(monkeypatch):
    monkeypatch.setattr(dispatch, "_is_granted", lambda *_: True)
    worlds = (World(site_job("tower"), seed=seed, speed_error=0.3) for seed in range(20))
    assert any("separation" in violations(world, []) for world in worlds)
