from dataclasses import replace

import pytest

from gcs.supervisor.photo_ledger import PhotoLedger
from mavlink_io.reports import Exposure
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint
from tests.support.missions import box_mission

ROW = [Viewpoint((4.0 * index, 0.0, 9.0), 0.0, 0.0) for index in range(5)]


def ledger_for(viewpoints):
    ledger = PhotoLedger(viewpoints, box_mission(1, autopilot="ardupilot").fleet)
    ledger.begin(
        Sortie("alpha", 1, tuple(Waypoint(view.position, 0, 0, i) for i, view in enumerate(viewpoints)))
    )
    return ledger


def exposure(number, view):
    return Exposure("alpha", 0.0, number, view.position, view.yaw, None)


def test_a_photo_from_the_wrong_place_or_angle_does_not_count():
    ledger = ledger_for(ROW)
    assert ledger.record(replace(exposure(1, ROW[0]), position=(0.0, 2.0, 9.0))) == []
    assert ledger.record(replace(exposure(2, ROW[1]), yaw=20.0)) == []
    assert ledger.record(replace(exposure(3, ROW[2]), pitch=-30.0)) == []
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
    ledger = PhotoLedger(ROW, box_mission(1, autopilot="ardupilot").fleet)
    ledger.begin(Sortie("alpha", 1, tuple(Waypoint(ROW[i].position, 0, 0, i) for i in (0, 1, 2))))
    for index in range(heard):
        ledger.record(exposure(index + 1, ROW[index]))
    ledger.begin(Sortie("alpha", 2, tuple(Waypoint(ROW[i].position, 0, 0, i) for i in (3, 4))))
    ledger.record(exposure(heard + 2, ROW[4]))
    assert ledger.remaining == remaining
