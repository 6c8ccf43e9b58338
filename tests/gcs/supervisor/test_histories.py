"""The first few of the histories that benchmarks/fault_histories.py flies."""

import pytest

from gcs.supervisor import dispatch
from tests.support.histories import SITES, history, site_job, violations
from tests.support.world import World


@pytest.mark.parametrize("seed", range(60))
def test_history(seed):
    assert violations(*history(seed)) == []


def test_the_audit_notices_drones_that_are_not_kept_apart(monkeypatch):
    for rule in ("_is_granted", "_is_due"):
        monkeypatch.setattr(dispatch, rule, lambda *_: True)
    worlds = (World(site_job(site), seed=seed, speed_error=0.3) for seed in range(20) for site in SITES)
    assert any("separation" in violations(world, []) for world in worlds)
