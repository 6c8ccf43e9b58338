import numpy as np

from planner.contingency.charge import fully_charged
from planner.routing.berth import WideBerth
from planner.routing.problem import Budget, Problem
from planner.traffic.arrangement import arrange
from planner.traffic.balance import evened, last_landing, shared_anew
from planner.traffic.schedule import schedule
from planner.traffic.segments import distance_to, legs_to
from tests.support.histories import site_job


def searched(site):
    job = site_job(site)
    mission, count = job.plan.mission, len(job.plan.survey.viewpoints)
    problem = Problem(tuple(fully_charged(mission, drone) for drone in mission.fleet), tuple(range(count)))
    return job, problem, job.router.solve(problem, Budget(iterations=300)).sorties


def test_arranging_is_judged_by_the_timetable_that_is_flown():
    job, problem, sorties = searched("tower")
    untimed, timed = arrange(job.router, problem, sorties, 0.3)
    assert timed == schedule(untimed, job.plan.mission.safety)
    assert last_landing(timed) < last_landing(schedule(sorties, job.plan.mission.safety))
    assert sorted(sorted(s.viewpoints) for s in timed) == sorted(sorted(s.viewpoints) for s in sorties)


def test_a_drone_that_is_kept_waiting_hands_photos_over():
    job, problem, sorties = searched("pair")
    first, kept = sorties
    assert shared_anew(job.router, problem, sorties, sorties, Budget(iterations=300)) is None
    routes = shared_anew(job.router, problem, sorties, (first, kept.delayed(98)), Budget(iterations=300))
    photos = {sortie.drone: len(sortie.viewpoints) for sortie in routes.sorties}
    assert photos.get(kept.drone, 0) < len(kept.viewpoints) - 4
    assert sum(photos.values()) == len(problem.todo)


def test_the_last_drone_to_land_hands_the_first_a_run_of_photos():
    job, problem, (one, other) = searched("pair")
    photos = one.viewpoints + other.viewpoints
    uneven = job.router.follow(problem, {one.drone: photos[:-2], other.drone: photos[-2:]}).sorties
    sorties = evened(job.router, problem, uneven, uneven).sorties
    assert sorted(index for sortie in sorties for index in sortie.viewpoints) == sorted(photos)
    assert last_landing(sorties) < 0.85 * last_landing(uneven)
    assert evened(job.router, problem, [one], [one]) is None


def test_a_way_to_the_gate_keeps_out_of_others_work():
    airspace = site_job("hall").airspace  # its east wall is at x = 15
    work = np.array([(21.0, y, z) for y in range(-8, 3, 2) for z in range(3, 12, 2)])
    way = (airspace.gates["charlie"], (21.0, -14.0, 7.0), (21.0, 12.0, 7.0))
    wide = WideBerth(airspace, work)(way)
    assert (wide[0], wide[-1]) == (way[0], way[-1])
    assert distance_to(work, legs_to(way)).min() < 1 < 5 < distance_to(work, legs_to(wide)).min()
    assert airspace.legs_clear(np.array(wide[:-1]), np.array(wide[1:])).all()
