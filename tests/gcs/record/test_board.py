from dataclasses import replace

import pytest

from gcs.record import entries as e
from gcs.record.board import Board
from mavlink_io.reports import Status
from tests.support.recorded_flight import LOST, SILENT, START, UTC, make_entries, make_plan

PLAN = make_plan()


def status(time, x, armed=True):
    return Status("alpha", time, (x, 0.0, 5.0), 0.0, 1.0, "mission", armed, 0.9, 1)


def test_a_whole_flight_finishes_every_cluster():
    board = Board(PLAN, make_entries(PLAN))
    assert board.done == board.total == 72
    assert board.cluster_done == board.cluster_sizes
    assert sum(drone.photos for drone in board.drones.values()) == 72
    assert [drone.phase for drone in board.drones.values()] == ["done", "lost", "done"]
    assert board.drones["bravo"].keep_out is None


def test_a_takeover_counts_only_photos_that_changed_hands():
    board = Board(PLAN, make_entries(PLAN, until=LOST))
    bravo = board.drones["bravo"]
    assert board.takeover.gains == {"alpha": 24 - bravo.photos}
    assert bravo.flown[0].end == START + SILENT
    assert bravo.keep_out.segments


def test_a_repeated_photo_is_listed_but_counted_once():
    photo = e.Photographed(1.0, "alpha", 3, 1, (0.0, 0.0, 0.0), 0.0, 0.0)
    board = Board(PLAN, [photo, replace(photo, drone="bravo")])
    assert (board.done, len(board.exposures), board.drones["bravo"].photos) == (1, 2, 0)


def test_a_trail_ignores_hovering_and_breaks_at_a_silence():
    reports = [status(0, 0), status(1, 0.1), status(2, 3), status(30, 20), status(31, 22)]
    drone = Board(PLAN, [e.Launched(0, "alpha", 1), *reports]).drones["alpha"]
    assert [[point[0] for point in trail] for trail in drone.trails] == [[0, 3], [20, 22]]
    assert drone.flown[0].length == pytest.approx(22)


def test_time_on_the_pad_is_not_time_in_the_air():
    reports = [status(1, 0), status(2, 1, armed=False), status(50, 1, armed=False)]
    assert Board(PLAN, [e.Launched(0, "alpha", 1), *reports]).last_landing == 2


def test_a_new_route_in_the_air_is_not_another_take_off():
    entries = [e.Launched(0, "alpha", 1), status(1, 0), e.Launched(2, "alpha", 2), status(3, 5, armed=False)]
    drone = Board(PLAN, [*entries, e.Launched(9, "alpha", 3)]).drones["alpha"]
    assert [(flown.launch, flown.end) for flown in drone.flown] == [(0, 3), (9, 9)]


def test_utc_follows_the_station_that_was_running():
    board = Board(PLAN, [e.Opened(0, UTC, False), e.Opened(100, UTC + 500, False)])
    assert (board.utc(40), board.utc(140)) == (UTC + 40, UTC + 540)
