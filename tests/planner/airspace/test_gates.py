import pytest

from planner.airspace.airspace import Airspace
from planner.errors import InputError
from tests.support.missions import box_mission
from tests.support.shapes import block, courtyard, sheet, structure_of

HALL = block((-10, -10, 0), (10, 10, 12))


def gate(pad, *parts, **safety):
    return Airspace(box_mission(1, each={"pad": pad}, safety=safety), structure_of(*parts)).gates["alpha"]


def slope(gradient):
    return sheet(*[(x, y, gradient * (x + 40)) for x, y in ((-40, -40), (40, -40), (40, 40), (-40, 40))])


def test_a_gate_is_as_low_as_the_rules_allow():
    assert gate((0, -20, 0), HALL) == (0, -20, 3)
    assert gate((0, -20, 0), HALL, min_altitude=7) == (0, -20, 7)
    assert gate((0, 0, 12), HALL, clearance=4)[2] == pytest.approx(16, abs=0.06)


def test_ground_a_yard_and_a_high_deck_are_all_fine_places():
    assert gate((0, 0, 16), slope(0.4), clearance=3)[2] == pytest.approx(16 + 3 * 1.16**0.5, abs=0.06)
    assert gate((0, 0, 0), courtyard()) == (0, 0, 3)
    assert gate((0, 0, 0), block((-60, -15, 9), (60, 15, 10)), block((30, -2, 0), (32, 2, 9))) == (0, 0, 3)


@pytest.mark.parametrize(
    ("pad", "parts", "safety", "message"),
    [
        ((0, 0, 0), [HALL], {}, "inside the structure"),
        ((0, -12, 0), [HALL], {}, "passes 2.0 m from the model"),
        ((0, -20, 0), [HALL, block((-2, -22, 1), (2, -18, 1.1))], {"min_altitude": 8}, "take-off passes"),
        ((0, -20, 0), [HALL, block((1.7, -25, 0), (2, -15, 1))], {}, "take-off passes"),
        ((0, 0, 0), [slope(0.2)], {}, "under the model's ground. Set its z to 8.0"),
        ((0, -20, 0), [HALL], {"no_fly": [((-5, -25, 0), (5, -15, 50))]}, "no-fly"),
        ((0, 0, 12), [HALL], {"ceiling": 14}, "ceiling"),
    ],
)
def test_a_pad_that_cannot_be_flown_from_is_refused(pad, parts, safety, message):
    with pytest.raises(InputError, match=f"alpha.*{message}"):
        gate(pad, *parts, **safety)
