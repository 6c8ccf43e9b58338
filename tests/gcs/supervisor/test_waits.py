"""No wait goes on for ever, and none ends in an unchecked move."""

import math
from dataclasses import replace

import pytest

from gcs.orders import Order
from gcs.record.entries import Event, Launched, Status
from gcs.supervisor.authority import lose_control, regain_control
from gcs.supervisor.messages import Disarm, Launch, Resume, Solve, Solved
from gcs.supervisor.state import Cause
from planner.domain.mission import Safety
from planner.traffic.interlock import Interlock
from tests.support.histories import site_job, tight_job
from tests.support.scenes import entries, fly_out, midway, said
from tests.support.sorties import sortie_through
from tests.support.world import World


def alarms(world, drone):
    return [event.text for event in entries(world, Event, drone) if event.level == "alarm"]


def sent(world, drone, since):
    return [command for time, command in world.instructions if time > since and command.drone == drone]


def is_home(drone):
    return drone.position == drone.drone.pad and not drone.armed


@pytest.mark.parametrize("name", ["alpha", "bravo", "charlie"])
def test_a_drone_that_never_disarms_holds_nobody_up(name):
    world = World(site_job("swaps"), lookout=False)
    world.drones[name].stays_armed = True
    while not world.drones[name].down:
        world.run(world.now + 1)
    landed = world.now
    fly_out(world)
    assert any("does not disarm" in text for text in alarms(world, name))
    assert sent(world, name, landed) == []


def test_only_the_operator_stops_its_motors_and_then_it_works_again():
    world = World(site_job("swaps"))
    bravo = world.drones["bravo"]
    bravo.stays_armed = True
    while not bravo.down:
        world.tell(Order("disarm", "bravo"))
        world.run(world.now + 1)
    assert not any(isinstance(command, Disarm) for command in sent(world, "bravo", 0))
    fly_out(world)
    assert said(world, "Stopping bravo's motors")
    assert len(entries(world, Launched, "bravo")) > 1


def test_a_stalled_take_off_does_not_keep_a_recalled_drone_waiting():
    world = World(site_job("tower"))
    while not any(drone.photos for drone in world.drones.values()):
        world.run(world.now + 0.5)
    first = next(drone for drone in world.drones.values() if drone.photos)
    late = next(drone for drone in world.drones.values() if not drone.armed)
    late.stalls_climbing = True
    while not late.stalled:
        world.run(world.now + 0.5)
    world.tell(Order("recall", first.drone.name))
    world.run(world.now + 100)
    assert is_home(first)
    assert any("take-off" in text for text in alarms(world, late.drone.name))
    fly_out(world)


@pytest.mark.parametrize("who", ["bravo", None])
def test_recall_needs_no_solver(who):
    world = midway()
    world.solver_hangs = math.inf
    world.tell(Order("recall", who))
    world.run(world.now + 100)
    assert is_home(world.drones["bravo"])
    assert world.drones["bravo"].mode == "mission"
    assert world.run().finished


def test_the_job_is_finished_though_the_solver_never_answers():
    world = midway()
    world.solver_hangs = math.inf
    world.inflict("crash", "bravo")
    fly_out(world)
    assert said(world, "the solver gave no answer")


def test_a_late_answer_is_dropped():
    world = midway()
    carry_out, requests = world._carry_out, []
    world._carry_out = lambda command: (
        requests.append(command) if isinstance(command, Solve) else carry_out(command)
    )
    world.inflict("crash", "bravo")
    world.run(world.now + 60)
    assert world.supervisor.handle(Solved(requests[0], world.job.replan(requests[0].situation))) == []


@pytest.mark.parametrize("landing", [False, True], ids=["at work", "over its pad"])
def test_the_battery_is_watched_while_the_fleet_is_held(landing):
    world = World(tight_job("pair"))
    world.run(80)
    while landing and not any(d.flying and d.leg == len(d.sortie.path) - 1 for d in world.drones.values()):
        world.run(world.now + 0.5)
    world.tell(Order("hold"))
    world.run(world.now + 900)
    assert all(is_home(drone) and drone.mode == "mission" for drone in world.drones.values())
    assert world.outcome.battery > 0.1
    assert said(world, "is still held")


def test_a_held_drone_that_drifts_is_brought_back_and_never_resumed_off_its_leg():
    world = midway()
    bravo = world.drones["bravo"]
    world.tell(Order("hold"))
    world.run(world.now + 5)
    bravo.drifts = True
    world.run(world.now + 40)
    assert any("drifted" in text for text in alarms(world, "bravo"))
    world.tell(Order("resume"))
    fly_out(world)


def test_a_drone_that_is_found_beside_the_wall_is_not_resumed_from_there():
    world = midway()
    bravo = world.drones["bravo"]
    world.tell(Order("hold"))
    world.run(world.now + 5)
    while world.from_box(bravo.position) > 0.6:
        bravo.position = tuple(0.99 * each for each in bravo.position)
    at = world.now
    world.tell(bravo.status(at))
    world.tell(Order("resume"))
    while not any(isinstance(command, Resume) for command in sent(world, "bravo", at)):
        world.run(world.now + 0.5)
    assert bravo.position == bravo.sortie.path[0] or world.from_box(bravo.position) > 2


def test_a_drone_that_refuses_commands_loses_its_heartbeats_and_comes_home():
    world = midway()
    bravo = world.drones["bravo"]
    world.tell(Order("hold"))
    world.run(world.now + 5)
    bravo.refuses, battery = True, bravo.battery
    world.tell(Order("resume"))
    world.run(world.now + 120)
    assert bravo.mode == "return"
    fly_out(world)
    assert is_home(bravo)
    assert bravo.battery > battery - 0.25


def test_gusts_do_not_delay_an_evasion():
    world = midway()
    world.tell(Order("hold"))
    world.run(world.now + 5)
    alpha, bravo = world.drones["alpha"], world.drones["bravo"]
    for drone in world.drones.values():
        drone.gusts = 0.4
    world.tell(Order("resume"))
    world.run(world.now + 4)
    world.inflict("link", "bravo")
    at = world.now
    world.run(at + 7.5)
    alpha.position, alpha.move, alpha.stalled = (
        bravo.sortie.path[-4],
        None,
        True,
    )  # on the silent drone's route
    world.run(at + 40)
    moved = next(event for event in entries(world, Event, "alpha") if "aside" in event.text)
    assert moved.time - at < world.safety.link_timeout + 8


@pytest.mark.parametrize("seen", [True, False], ids=["before the dropout", "during it"])
def test_a_drone_that_its_pilot_parked_is_left_alone_after_a_dropout(seen):
    world = midway()
    world.crew.attend = lambda *_: None
    bravo = world.drones["bravo"]
    if not seen:
        world.deaf_until["bravo"] = world.mute_until["bravo"] = world.now + 15
    for mode in ("manual", "hold"):
        bravo.stop(mode)
        world.run(world.now + 1.5)
    at = world.deaf_until["bravo"] = world.mute_until["bravo"] = world.now + 12
    world.run(at + 40)
    assert said(world, "bravo is heard again")
    assert sent(world, "bravo", at - 12) == []
    world.tell(Order("rejoin", "bravo"))
    world.run(world.now + 60)
    assert any(isinstance(command, Resume) for command in sent(world, "bravo", at))


def test_a_tight_replan_gives_up_the_margin_only_to_pass_a_hovering_drone():
    def second_may_fly(airborne, second_start):
        """Two routes that come within 5.5 m: inside the margin, and outside the separation."""
        interlock = Interlock(Safety(separation=5), True)
        first = [(-40.0, 0.0, 20.0), (40.0, 0.0, 20.0)]
        interlock.enter(sortie_through("a", first, pad=(60.0, 0.0, 0.0), airborne=airborne))
        interlock.enter(
            sortie_through("b", [second_start, (0.0, 5.5, 20.0)], pad=(0.0, 90.0, 0.0), airborne=airborne)
        )
        leg = 1 if airborne else 3
        return interlock.advance("a", leg), interlock.advance("b", leg)

    assert second_may_fly(True, (0.0, 5.5, 20.0)) == (True, False)
    assert not all(second_may_fly(True, (0.0, 30.0, 20.0)))
    assert not all(second_may_fly(False, (0.0, 30.0, 20.0)))


@pytest.mark.parametrize("how", ["recalled", "retired"])
@pytest.mark.parametrize("seconds", [0.5, 80], ids=["in the air", "landed"])
def test_a_restart_remembers_who_is_off_duty(how, seconds):
    world = midway(site="swaps")
    if how == "recalled":
        world.tell(Order("recall", "bravo"))
    else:
        world.drones["bravo"]._expose = lambda *_: None
        while not said(world, "reported none"):
            world.run(world.now + 0.5)
    world.run(world.now + seconds)
    at = world.now
    world.inflict("kill", None)
    fly_out(world)
    later = sent(world, "bravo", at)
    assert not any(isinstance(command, Launch) for command in later)
    assert not any(command.sortie.viewpoints for command in later if hasattr(command, "sortie"))


def test_a_restart_remembers_that_a_lost_drone_was_found():
    world = midway()
    world.inflict("crash", "bravo")
    while not said(world, "confirmed down"):
        world.run(world.now + 1)
    world.run(world.now + 1)
    before = alarms(world, "bravo")
    world.inflict("kill", None)
    fly_out(world)
    assert alarms(world, "bravo") == before


def test_resuming_a_job_that_ended_in_a_recall_flies_the_rest():
    world = midway()
    world.tell(Order("recall"))
    assert world.run().unreported
    world.inflict("kill", None)
    fly_out(world)


def test_a_slow_radio_is_sent_a_short_sortie_in_the_air():
    airborne = []
    for lost in ("alpha", "bravo", "charlie"):  # only a loss on another's way brings an upload in the air
        world = World(site_job("hall"), [(150, "crash", lost)])
        world.upload_pace = 5
        fly_out(world)
        airborne += [c.sortie for _, c in world.instructions if hasattr(c, "sortie") and c.sortie.airborne]
    assert max(len(sortie.viewpoints) for sortie in airborne) in range(1, 8)


def test_an_instruction_that_is_never_answered_is_given_up():
    world = World(site_job("pair"))
    deliver = world._deliver
    world._deliver = lambda instruction: instruction.drone == "bravo" or deliver(instruction)
    fly_out(world)
    assert said(world, "no answer for")


def test_a_landed_drone_that_takes_off_by_itself_is_given_room():
    world = World(site_job("swaps"))
    world.drones["bravo"].stays_armed = True
    while not said(world, "does not disarm"):
        world.run(world.now + 1)
    x, y, _ = world.drones["bravo"].position
    world.tell(
        replace(
            entries(world, Status, "bravo")[-1],
            time=world.now + 0.1,
            position=(x, y, 3),
            speed=1,
            mode="manual",
        )
    )
    assert "bravo" in world.supervisor.airborne


def test_the_time_under_a_pilot_is_no_stall():
    world = midway()
    bravo = world.drones["bravo"]
    bravo.stop("manual")
    world.run(world.now + 60)
    bravo.mode = "mission"
    fly_out(world)
    assert said(world, "handed back")
    assert not said(world, "no progress")


def test_a_drone_that_comes_back_stalled_in_its_take_off_is_asked_and_not_given_up():
    world = World(site_job("pair"))
    alpha = world.drones["alpha"]
    alpha.stalls_climbing = True
    while not alpha.stalled:
        world.run(world.now + 0.5)
    world.deaf_until["alpha"] = world.mute_until["alpha"] = world.now + 20
    fly_out(world)
    assert said(world, "alpha answers again")
    assert not said(world, "cannot bring")


def test_a_drone_that_drops_out_while_it_gives_way_on_its_way_home_comes_back_afresh():
    world = World(site_job("pair"))
    world.run(60)
    fleet = world.supervisor._fleet
    drone = next(drone for drone in fleet if drone.flown_by_us)
    fleet.change(drone, Cause.SENT_HOME)
    drone.hover.giving_way_since = -1000
    lose_control(fleet, drone, Cause.UNANSWERED, "It does not answer.")
    assert fleet.interlock.crossed_by(drone.name) == set()
    regain_control(fleet, drone, Cause.ANSWERED)
    fly_out(world)
    assert is_home(world.drones[drone.name])
