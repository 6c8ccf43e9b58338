from pathlib import Path

import pytest

from sitl.spec import Fault, FleetSpec, Radio, VehicleSpec, parse_fault


def test_a_fault_is_a_lost_link_unless_it_says_otherwise():
    assert parse_fault("bravo@90") == Fault("bravo", 90, "link")
    assert parse_fault("a@b@1.5:crash") == Fault("a@b", 1.5, "crash")


@pytest.mark.parametrize(
    "text", ["bravo", "@3", "bravo@", "bravo@-1", "bravo@nan", "bravo@inf", "bravo:link"]
)
def test_a_malformed_fault_is_shown_the_right_form(text):
    with pytest.raises(ValueError, match="NAME@SECONDS"):
        parse_fault(text)


def test_an_unknown_kind_lists_the_known_ones():
    with pytest.raises(ValueError, match="link, blip, crash"):
        parse_fault("bravo@3:meteor")


def test_a_fault_must_name_a_drone_of_the_fleet():
    alpha = VehicleSpec("alpha", "px4", 1, (0, 0, 0), 600, 500)
    with pytest.raises(ValueError, match="the fleet has alpha"):
        FleetSpec((0, 0, 0), (alpha,), 1, (Fault("bravo", 1),), Path())


def test_impossible_figures_are_refused():
    with pytest.raises(ValueError, match="speed-up"):
        FleetSpec((0, 0, 0), (), 0, (), Path())
    with pytest.raises(ValueError, match="radio"):
        Radio(loss=1)
