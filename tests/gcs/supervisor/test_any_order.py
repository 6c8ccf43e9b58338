"""Orders and faults in any order, chosen by Hypothesis."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from gcs.orders import Order
from gcs.supervisor.state import Authority, Cause, Duty, Link, Motion, State
from tests.support.histories import LINK_FAULTS, LONGEST_HOVER, SLACK, TROUBLES, site_job
from tests.support.world import World

NAMES = st.sampled_from(["alpha", "bravo", "charlie"])
SECONDS = st.sampled_from([0.5, 2, 9, 25, 70])


class Flight(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 99), seconds=st.integers(0, 200))
    def launch(self, seed, seconds):
        self.world, self.lost_one = World(site_job("hall"), seed=seed, speed_error=0.2), False
        self.world.run(seconds)

    def wait(self, seconds):
        self.world.run(self.world.now + seconds)

    @rule(
        kind=st.sampled_from(["hold", "resume", "recall", "launch", "rejoin", "disarm"]),
        name=NAMES | st.none(),
        seconds=SECONDS,
    )
    def order(self, kind, name, seconds):
        self.world.tell(Order(kind, name))
        self.wait(seconds)

    @rule(kind=st.sampled_from(sorted({*TROUBLES, "no-disarm"} - {"battery"})), name=NAMES, seconds=SECONDS)
    def trouble(self, kind, name, seconds):
        self.world.inflict(kind, name)
        self.wait(seconds)

    @precondition(lambda self: not self.lost_one)  # two silent drones cannot be kept apart
    @rule(kind=st.sampled_from(LINK_FAULTS), name=NAMES, seconds=SECONDS)
    def loss(self, kind, name, seconds):
        self.lost_one = True
        self.world.inflict(kind, name)
        self.wait(seconds)

    @invariant()
    def distances_are_kept(self):
        outcome, safety = self.world.outcome, self.world.safety
        assert outcome.clearance >= safety.clearance - SLACK
        assert outcome.separation >= safety.separation - SLACK
        assert outcome.hover < LONGEST_HOVER

    @invariant()
    def a_drone_out_of_control_is_sent_nothing_and_given_room(self):
        for drone in self.world.supervisor._fleet if self.world.supervisor else ():
            if drone.state.authority is not Authority.COVEY or drone.state.link is Link.LOST:
                assert drone.commands.pending is None or drone.state.motion is Motion.STILL_ARMED
            assert drone.controlled or not drone.aloft or drone.keep_out is not None

    def teardown(self):
        if not hasattr(self, "world"):
            return
        self.wait(11)  # for a killed station to be back
        self.world.tell(Order("resume"))
        outcome = self.world.run(self.world.now + 6000)
        assert outcome.finished
        assert outcome.missing <= set(outcome.unreported)
        self.distances_are_kept()


TestFlight = Flight.TestCase
TestFlight.settings = settings(
    max_examples=30,
    stateful_step_count=10,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def test_every_state_can_be_reached_and_none_is_a_trap():
    def reachable(start):
        seen, fresh = {start}, {start}
        while fresh := {state.after(cause) for state in fresh for cause in Cause} - seen:
            seen |= fresh
        return seen

    states = reachable(State())
    parts = {part for state in states for part in (state.link, state.authority, state.motion, state.duty)}
    assert parts == {*Link, *Authority, *Motion, *Duty}
    assert {state.after(Cause.LANDED_ON_PAD).after(Cause.REJOINED) for state in states} == {State()}
