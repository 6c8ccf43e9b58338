"""What holds for both autopilots."""

import itertools
import math
import random

import pytest

from sitl.vehicle.port import mav
from tests.support.bench import FRAME, LAND, NAN, PHOTO, Bench, delay, placed, speed, takeoff, waypoint

pytestmark = pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])

STOPS = [item for north in (20, 40, 60) for item in (waypoint(0, north, 5, 3), PHOTO, delay(1))]
SURVEY = [takeoff(5), speed(2), *STOPS, waypoint(20, 60, 5, 1), waypoint(0, 0, 5, 1), LAND]
RETURN_ON_LINK_LOSS = {"ardupilot": {"FS_GCS_ENABLE": 1}, "px4": {"NAV_DLL_ACT": 2}}


def test_a_sortie_ends_on_the_pad_within_the_limits_of_motion(autopilot):
    bench = Bench(autopilot).launch(SURVEY).finish()
    assert [photo.position[1] for photo in bench.photos] == pytest.approx([20, 40, 60], abs=0.5)
    assert bench.position == pytest.approx((0, 0, 0), abs=0.2)
    track = [row.position[:2] for row in bench.truth if not row.photo]
    speeds = [math.dist(a, b) / 0.2 for a, b in itertools.pairwise(track)]
    assert max(speeds) == pytest.approx(2, abs=0.1)
    assert max(abs(b - a) / 0.2 for a, b in itertools.pairwise(speeds)) < 3


def test_it_flies_a_second_sortie(autopilot):
    assert len(Bench(autopilot).launch(SURVEY).finish().launch(SURVEY).finish().photos) == 6


def test_it_reports_where_it_truly_is_at_the_rate_asked_for(autopilot):
    bench = Bench(autopilot).launch(SURVEY)
    assert bench.command(511, 33, 250_000) == 0
    bench.heard.clear()
    bench.run(19.9)
    bench.run(0.1)
    assert len(bench.all("GLOBAL_POSITION_INT")) in (80, 81)
    assert bench.command(512, 33) == 0
    report = bench.last("GLOBAL_POSITION_INT")
    assert FRAME.to_site(report.lat / 1e7, report.lon / 1e7, report.alt / 1e3) == pytest.approx(
        bench.position, abs=0.02
    )


def test_it_holds_and_goes_straight_to_a_new_place(autopilot):
    bench = Bench(autopilot).launch(SURVEY)
    bench.run(16)
    bench.select("hold")
    bench.run(5)
    start, (_, _, *_, latitude, longitude, _) = bench.position, waypoint(10, 0, 0)
    bench.send("command_int", 1, 1, 0, 192, 0, 0, 2, 1, 0, NAN, latitude, longitude, 129)
    bench.truth.clear()
    bench.run(25)
    assert bench.position == pytest.approx((10, 0, 9), abs=0.05)
    detours = (math.dist(start, row.position) + math.dist(row.position, (10, 0, 9)) for row in bench.truth)
    assert max(detours) < math.dist(start, (10, 0, 9)) + 0.02


def test_an_upload_past_its_capacity_is_refused(autopilot):
    bench = Bench(autopilot, max_items=20)
    assert [bench.upload([delay(1)] * count) for count in (20, 21)] == [0, mav.MAV_MISSION_NO_SPACE]


@pytest.mark.parametrize("speedup", [1, 30])
def test_a_stalled_upload_is_asked_for_again_and_then_given_up(autopilot, speedup):
    retry, give_up = {"ardupilot": (1, 8), "px4": (0.25, 5)}[autopilot] if speedup == 1 else (15, 90)
    bench = Bench(autopilot, speedup=speedup)
    bench.send("mission_count", 1, 1, 5)
    bench.run(100, until=lambda: bench.all("MISSION_ACK"))
    asked = [time for time, message in bench.heard if message.get_type().startswith("MISSION_REQUEST")]
    assert (asked[1] - asked[0], bench.now - asked[0]) == pytest.approx((retry, give_up), abs=0.06)
    assert bench.last("MISSION_ACK").type == mav.MAV_MISSION_OPERATION_CANCELLED


def test_a_station_on_wall_time_does_not_trip_the_failsafe_until_it_really_stops(autopilot):
    bench = Bench(autopilot, speedup=30, parameters=RETURN_ON_LINK_LOSS[autopilot])
    bench.launch([takeoff(5), waypoint(0, 9, 5, 999)]).beating = False
    mission = bench.mode
    for _ in range(4):
        bench.run(30)
        bench.send("heartbeat", mav.MAV_TYPE_GCS, 8, 0, 0, 0)
    assert bench.mode == mission
    bench.run(110)
    assert bench.mode != mission


def test_a_station_on_the_simulated_clock_gets_no_grace(autopilot):
    bench = Bench(autopilot, speedup=30, parameters=RETURN_ON_LINK_LOSS[autopilot]).launch(SURVEY)
    bench.run(25)
    mission, bench.beating = bench.mode, False
    bench.run(11)
    assert bench.mode != mission


def test_an_injected_cut_trips_the_failsafe_on_time_at_any_speed_up(autopilot):
    bench = Bench(autopilot, "20:uplink", speedup=30, parameters=RETURN_ON_LINK_LOSS[autopilot]).launch(
        SURVEY
    )
    mission, bench.beating = bench.mode, False
    bench.run(40, until=lambda: bench.mode != mission)
    assert bench.now - 24 == pytest.approx({"ardupilot": 5, "px4": 10}[autopilot], abs=0.4)


def test_it_falls_when_the_battery_is_empty_and_its_rows_stop(autopilot):
    no_return = {"COM_FLTT_LOW_ACT": 0} if autopilot == "px4" else {}
    bench = Bench(autopilot, endurance=40, parameters=no_return).launch(
        [takeoff(20), waypoint(0, 9, 20, 999)]
    )
    bench.run(90)
    lift_off = next(row.t for row in bench.truth if row.position[2] > 0)
    assert bench.truth[-1].t - lift_off == pytest.approx(42.3, abs=0.5)
    assert bench.position[2] == 0


def test_a_battery_is_swapped_only_on_the_ground(autopilot):
    bench = Bench(autopilot, auto_swap=True).launch(SURVEY)
    airframe = bench.vehicle.autopilot.airframe
    bench.run(50)
    bench.vehicle.autopilot.swap_battery()
    assert airframe.battery.charge < 0.96
    bench.finish().run(59)
    assert airframe.battery.charge < 0.95
    bench.run(2)
    assert airframe.battery.charge == 1


@pytest.mark.parametrize(
    ("kind", "hears", "heard", "back_after"),
    [
        ("link", 0, 0, None),
        ("blip", 0, 0, 3),
        ("dropout", 0, 0, 90),
        ("uplink", 0, 1, None),
        ("downlink", 1, 0, None),
    ],
)
def test_outages(autopilot, kind, hears, heard, back_after):
    bench = Bench(autopilot, f"15:{kind}").launch(SURVEY)
    bench.run(15.2)
    mission, cut_at = bench.mode, bench.now
    bench.send("command_long", 1, 1, 20, 0, *[0] * 7)
    bench.heard.clear()
    bench.run(2)
    assert (bench.mode != mission, bool(bench.heard)) == (hears, heard)
    bench.run(95)
    if not heard:
        assert (round(bench.heard[0][0] - cut_at) if bench.heard else None) in (
            back_after,
            back_after and back_after + 1,
        )


def test_a_crash_ends_its_packets_and_its_rows(autopilot):
    bench = Bench(autopilot, "15:crash").launch(SURVEY)
    bench.run(30)
    assert (bench.truth[-1].t, bench.heard[-1][0]) == pytest.approx((19, 19), abs=0.3)


def test_a_failing_battery_shows_in_the_telemetry(autopilot):
    bench = Bench(autopilot, "15:battery").launch(SURVEY)
    bench.run(35)
    bench.command(512, 1)
    assert bench.last("SYS_STATUS").battery_remaining == 27


def test_a_misfire_loses_one_photo_and_its_report(autopilot):
    bench = Bench(autopilot, "30:photo").launch(SURVEY).finish()
    assert [round(photo.position[1], -1) for photo in bench.photos] == [20, 60]
    assert len(bench.all("CAMERA_FEEDBACK") + bench.all("CAMERA_IMAGE_CAPTURED")) == 2


def test_only_the_next_upload_fails(autopilot):
    bench = Bench(autopilot, "1:upload").launch(SURVEY)
    bench.run(2)
    assert [bench.load(SURVEY), bench.load(SURVEY)] == [mav.MAV_MISSION_ERROR, 0]


def test_a_stall_lasts_until_the_mode_is_changed(autopilot):
    bench = Bench(autopilot, "15:stall").launch(SURVEY)
    mission = bench.mode
    bench.run(100)
    assert (bench.mode, bench.photos) == (mission, [])
    assert (bench.select("hold"), bench.select("mission")) == (0, 0)
    assert len(bench.finish().photos) == 3


def test_a_take_off_stalls_until_the_mode_is_changed(autopilot):
    bench = Bench(autopilot, "0:takeoff-stall").launch(SURVEY)
    bench.run(60)
    airframe = bench.vehicle.autopilot.airframe
    assert 1 < airframe.height < 4.5
    assert airframe.speed < 0.01
    assert (bench.select("hold"), bench.select("mission")) == (0, 0)
    assert len(bench.finish().photos) == 3


def test_a_vehicle_that_misses_its_landing_stays_armed(autopilot):
    bench = Bench(autopilot, "0:no-disarm").launch(SURVEY)
    bench.run(300)
    assert len(bench.photos) == 3
    assert (bench.vehicle.autopilot.airframe.airborne, bench.vehicle.autopilot.armed) == (False, True)


def test_a_vehicle_drifts_only_while_it_is_held(autopilot):
    bench = Bench(autopilot, "0:drift").launch([takeoff(5), waypoint(0, 9, 5, 999)])
    airframe = bench.vehicle.autopilot.airframe
    for held, metres in ((False, 0), (True, 3)):
        assert not held or bench.select("hold") == 0
        bench.run(30)
        start = airframe.position
        bench.run(20)
        assert math.dist(start, airframe.position) == pytest.approx(metres, abs=0.1)


def test_a_pilot_hovers_and_hands_back(autopilot):
    bench = Bench(autopilot, "15:pilot").launch(SURVEY)
    bench.run(44)
    assert bench.mode == bench.vehicle.autopilot.PILOT_MODE
    bench.run(2)
    assert (bench.mode, bench.photos) == (bench.vehicle.autopilot.HOLD_MODE, [])


def test_a_pilot_lands_by_the_way_that_it_came(autopilot):
    bench = (
        Bench(autopilot, "60:pilot-lands")
        .launch([takeoff(5), waypoint(0, 60, 5, 3), waypoint(20, 60, 5, 99)])
        .finish()
    )
    assert bench.mode == bench.vehicle.autopilot.PILOT_MODE
    assert max(row.position[0] for row in bench.truth) > 3
    assert max(min(row.position[0], 60 - row.position[1]) for row in bench.truth) < 1
    assert bench.position == pytest.approx((0, 0, 0), abs=0.2)


def test_every_parameter_is_listed(autopilot):
    bench = Bench(autopilot)
    bench.send("param_request_list", 1, 1)
    bench.run(3)
    values = bench.all("PARAM_VALUE")
    assert [value.param_index for value in values] == list(range(values[0].param_count))


def test_it_ignores_what_is_meant_for_another_vehicle(autopilot):
    assert Bench(autopilot).send("command_long", 2, 1, 400, 0, 1, *[0] * 6) == []


@pytest.mark.parametrize("seed", range(4))
def test_nonsense_from_a_station_never_stops_the_simulation(autopilot, seed):
    draw = random.Random(seed)
    figures = [0, 0, 1, 1, -1, 2, 3, 4, 1e9, NAN, math.inf, -math.inf]
    bench = Bench(autopilot).launch(SURVEY)
    bench.run(15)
    names = [
        value.param_id
        for value in (bench.send("param_request_list", 1, 1), bench.run(2), bench.all("PARAM_VALUE"))[2]
    ]
    commands = list(bench.vehicle.autopilot.commands)
    for _ in range(150):
        bench.vehicle.receive(draw.randbytes(40))
        bench.send("command_long", 1, 1, draw.choice(commands), 0, *draw.choices(figures, k=7))
        bench.send("param_set", 1, 1, draw.choice(names).encode(), draw.choice(figures), draw.choice([6, 9]))
        if draw.random() < 0.2:
            odd = placed(draw.choice([16, 19, 21, 22]), 5, 5, 5, *draw.choices(figures, k=4))
            bench.send("mission_count", 1, 1, 3)
            for seq, item in enumerate([takeoff(5), odd, draw.choice(SURVEY)]):
                bench.send_item(seq, item)
        bench.run(0.5)
    assert all(math.isfinite(figure) for row in bench.truth for figure in (*row.position, row.yaw, row.pitch))
