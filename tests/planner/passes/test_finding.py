import numpy as np
import pytest

from planner.passes.finding import find_passes


def by_length(offsets, _):
    return np.linalg.norm(offsets, axis=1) / 2


def changing(offsets):
    return 3 + np.linalg.norm(offsets, axis=-1)


def wall(across, up):
    return np.array([(2.7 * x, 0, 1.8 * z) for x in range(across) for z in range(up)], float)


@pytest.mark.parametrize(("across", "up", "axis"), [(20, 3, 0), (3, 20, 2)])
def test_passes_run_the_long_way_of_a_wall(across, up, axis):
    places = wall(across, up)
    passes = find_passes(places, np.zeros((len(places), 2)), by_length, changing)
    assert sorted(map(len, passes)) == [20] * 3
    assert all(
        np.count_nonzero(np.ptp(places[run], axis=0)) == 1 < np.ptp(places[run, axis]) for run in passes
    )


def test_the_step_from_pass_to_pass_counts_too():
    def sideways_is_slow(offsets):
        return 4 + 3 * np.abs(offsets[..., 0])

    places = wall(6, 5)
    assert list(map(len, find_passes(places, np.zeros((30, 2)), by_length, changing))) == [5] * 6
    assert list(map(len, find_passes(places, np.zeros((30, 2)), by_length, sideways_is_slow))) == [6] * 5


def test_a_ring_round_a_tower_is_one_pass():
    turns = np.radians(np.arange(0, 360, 15))
    places = np.column_stack([16 * np.sin(turns), 16 * np.cos(turns), 0 * turns])
    angles = np.column_stack([(np.degrees(turns) + 180) % 360, 0 * turns])
    (ring,) = find_passes(places, angles, by_length, changing)
    assert sorted(ring) == list(range(24))
    assert set(np.diff(ring) % 24) in ({1}, {23})


@pytest.mark.parametrize("count", [1, 2, 3, 60])
def test_no_viewpoint_is_in_two_passes_even_where_they_share_a_place(count):
    rng = np.random.default_rng(count)
    places, angles = rng.integers(0, 4, (count, 3)).astype(float), 10.0 * rng.integers(0, 2, (count, 2))
    found = [index for run in find_passes(places, angles, by_length, changing) for index in run]
    assert len(found) == len(set(found))
