import math
from dataclasses import replace

import pytest

from gcs.record.entries import Captured, Unplaced
from gcs.supervisor.photo_ledger import PhotoLedger
from mavlink_io.reports import Capture, Exposure
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint
from tests.support.missions import box_mission

ROW = [Viewpoint((4.0 * index, 0.0, 9.0), 0.0, 0.0) for index in range(5)]


def near(wanted, taken):
    turn = abs((wanted.yaw - taken.yaw + 180) % 360 - 180)
    return math.dist(wanted.position, taken.position) <= 1 and max(turn, abs(wanted.pitch - taken.pitch)) <= 5


def sortie_of(number, viewpoints, indices):
    views = ((index, viewpoints[index]) for index in indices)
    return Sortie("alpha", number, tuple(Waypoint(v.position, 0, 0, i, v.yaw, v.pitch) for i, v in views))


def ledger_for(viewpoints):
    ledger = PhotoLedger(viewpoints, box_mission(1, autopilot="ardupilot").fleet, near)
    ledger.begin(sortie_of(1, viewpoints, range(len(viewpoints))))
    return ledger


def exposure(number, view):
    return Exposure("alpha", 0.0, number, view.position, view.yaw, None)


def test_a_photo_from_the_wrong_place_or_angle_does_not_count():
    ledger = ledger_for(ROW)
    for number, fault in enumerate([{"position": (0.0, 2.0, 9.0)}, {"yaw": 20.0}, {"pitch": -30.0}]):
        (entry,) = ledger.record(replace(exposure(number + 1, ROW[number]), **fault))
        assert isinstance(entry, Unplaced)
    assert (ledger.done, ledger.misaimed["alpha"]) == (set(), 3)
    assert [photo.viewpoint for photo in ledger.record(replace(exposure(4, ROW[3]), yaw=358.0))] == [3]


def test_the_count_proves_photos_whose_reports_were_lost():
    ledger = ledger_for(ROW)
    ledger.record(exposure(7, ROW[0]))
    proven = ledger.record(exposure(10, ROW[3]))
    assert [(p.viewpoint, p.number, p.inferred) for p in proven] == [
        (1, 8, True),
        (2, 9, True),
        (3, 10, False),
    ]


def test_a_count_that_falls_short_proves_none_of_them():
    ledger = ledger_for(ROW)
    ledger.record(exposure(7, ROW[0]))
    ledger.record(exposure(9, ROW[3]))
    assert ledger.remaining == [1, 2, 4]


def test_a_repeated_report_is_not_a_second_photo_from_the_same_place():
    ledger = ledger_for([ROW[0], replace(ROW[0], pitch=-45.0)])
    ledger.record(exposure(1, ROW[0]))
    ledger.record(exposure(1, ROW[0]))
    assert ledger.remaining == [1]
    ledger.record(exposure(2, ROW[0]))
    assert ledger.remaining == []


def test_a_viewpoint_that_never_yields_is_given_up_but_stays_remaining():
    ledger = ledger_for(ROW[:1])
    assert [ledger.miss(0) for _ in range(5)] == [True, True, True, True, False]
    assert (ledger.todo, ledger.remaining) == ([], [0])


def test_photos_from_before_the_first_report_are_proven_too():
    ledger = ledger_for(ROW)
    ledger.record(exposure(3, ROW[2]))
    assert ledger.remaining == [3, 4]


@pytest.mark.parametrize(("heard", "remaining"), [(2, [2, 3]), (3, [])])
def test_a_count_from_an_earlier_sortie_proves_nothing_if_a_photo_may_have_gone_unheard(heard, remaining):
    """An unheard photo raises the count by one, and would hide that the next sortie's first misfired."""
    ledger = PhotoLedger(ROW, box_mission(1, autopilot="ardupilot").fleet, near)
    ledger.begin(sortie_of(1, ROW, (0, 1, 2)))
    for index in range(heard):
        ledger.record(exposure(index + 1, ROW[index]))
    ledger.begin(sortie_of(2, ROW, (3, 4)))
    ledger.record(exposure(heard + 2, ROW[4]))
    assert ledger.remaining == remaining


def test_a_photo_that_the_camera_did_not_store_is_taken_again_and_never_inferred():
    ledger = ledger_for(ROW)
    ledger.record(exposure(1, ROW[0]))
    assert ledger.settle(Capture("alpha", 0.5, True)) == [Captured(0.5, "alpha", 0, True)]
    ledger.record(exposure(2, ROW[1]))
    assert ledger.settle(Capture("alpha", 0.5, False)) == [Captured(0.5, "alpha", 1, False)]
    assert ledger.settle(Capture("alpha", 0.5, False)) == []  # its trigger's report was lost
    ledger.record(exposure(4, ROW[3]))
    assert ledger.remaining == [1, 2, 4]


def test_a_photo_from_a_drone_whose_position_is_in_doubt_proves_nothing():
    ledger = ledger_for(ROW)
    ledger.record(exposure(1, ROW[0]), trusted=False)
    assert (ledger.done, ledger.misaimed["alpha"]) == (set(), 0)
