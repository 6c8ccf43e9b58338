"""Each trouble of a card by itself, then all at once."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pytest

from gcs.pictures.matching import verdicts
from gcs.pictures.matching.rolls import Clock
from gcs.pictures.matching.stamps import Stamp, timelines
from gcs.pictures.matching.verdicts import match
from gcs.pictures.placing import match_among_drones
from gcs.record import entries as e
from tests.support.cards import Troubles, make_card, random_troubles

PASSES = {"moving": True, "sorties": (48,)}
ONE_PASS = Troubles(moving=True, sorties=(20,), row=40)


def card_with(troubles, drop=(), seed=1):
    return make_card(np.random.default_rng(seed), troubles, drop)


def placed_share(card):
    found = match(card.stamps, card.rolls)
    assert {i: t.exposure.viewpoint for i, t in found.placed.items()} == {
        i: card.truth[i] for i in found.placed
    }
    assert sorted([*found.placed, *found.unplaced]) == list(range(len(card.stamps)))
    return len(found.placed) / sum(viewpoint is not None for viewpoint in card.truth)


@pytest.mark.parametrize(
    "troubles",
    [
        Troubles(offset=-8e8),
        Troubles(sorties=(150,), drift=2e-3),
        Troubles(sorties=(20, 20, 20), test_shots=3, older=40),
        Troubles(sorties=(25, 25), reset=True),
        Troubles(sorties=(25, 25), reset=True, counter=9980, new_folders=False),
        Troubles(vehicle_clock=False, radio=0.3),
        Troubles(sorties=(3,)),
        Troubles(**PASSES, lost=0.1, test_shots=3),
        Troubles(**PASSES, interval=0.7, counter=9985, new_folders=False),
        Troubles(**PASSES, interval=0.7, step=0.01, lost=0.1),
        ONE_PASS,
    ],
)
def test_every_image_is_placed(troubles):
    assert placed_share(card_with(troubles)) == 1


@pytest.mark.parametrize("troubles", [Troubles(lost=0.15, strays=2), Troubles(sorties=(60,), burst=15)])
def test_many_lost_frames_cost_few_others(troubles):
    assert placed_share(card_with(troubles)) >= 0.95


def test_a_lost_frame_inside_one_even_pass_shifts_nothing():
    assert placed_share(card_with(ONE_PASS, drop={7})) == 1


@pytest.mark.parametrize("lost", [0, 19])
def test_one_even_pass_that_lacks_an_end_cannot_be_placed(lost):
    card = card_with(ONE_PASS, drop={lost})
    found = match(card.stamps, card.rolls)
    assert not found.placed and set(found.unplaced.values()) == {verdicts.AMBIGUOUS}


def test_a_lost_last_report_does_not_hide_a_lost_first_frame():
    card = card_with(ONE_PASS, drop={0})
    card.entries = [entry for entry in card.entries if getattr(entry, "viewpoint", None) != 19]
    assert placed_share(card) == 0


def test_photos_whose_reports_were_lost_go_by_the_count():
    card = card_with(Troubles(sorties=(60,), unheard=0.15))
    assert sum(trigger.time is None for trigger in card.rolls[0].triggers) > 4
    assert placed_share(card) == 1


def test_the_images_after_a_lost_link_pin_the_earlier_ones_down():
    card = card_with(Troubles(sorties=(20,)), seed=3)
    card.entries = [entry for entry in card.entries if entry.time < card.times[6]]
    found = match(card.stamps, card.rolls)
    assert placed_share(card) == 6 / 20 and set(found.unplaced.values()) == {verdicts.UNHEARD}


@pytest.mark.parametrize(("error", "placed"), [(None, 0), (0.5, 1), (3600, 0)])
def test_a_single_photo_needs_a_known_clock(error, placed):
    card = card_with(Troubles(sorties=(1,)))
    clock = None if error is None else Clock(card.stamps[0].middle - card.times[0] + error, 1800)
    assert len(match(card.stamps, [replace(card.rolls[0], clock=clock)]).placed) == placed


def test_fractions_that_are_counted_apart_from_the_seconds_misplace_nothing():
    card = card_with(Troubles(**PASSES, interval=1.0, step=0.01, lost=0.05), seed=2)
    card.stamps = [replace(s, seconds=s.seconds // 1 + (s.seconds + 0.5) % 1) for s in card.stamps]
    assert placed_share(card) > 0.9


def test_the_drone_that_took_over_does_not_claim_the_lost_ones_card():
    lost = card_with(Troubles(sorties=(20,), step=0.01))
    rolls = {"other": card_with(Troubles(sorties=(20, 20), step=0.01)).rolls}  # its first sortie is the same
    lost.entries = [entry for entry in lost.entries if entry.time < lost.times[5]]
    rolls["lost"] = lost.rolls
    assert match(lost.stamps, rolls["other"]).evidence > match(lost.stamps, rolls["lost"]).evidence + 5
    assert len(match_among_drones(lost.stamps, "lost", rolls).placed) == 5


def test_a_bracketed_card_says_what_it_is():
    card = card_with(Troubles())
    stamps = [replace(s, path=s.path.with_stem(s.path.stem + ev)) for s in card.stamps for ev in "abc"]
    assert set(match(stamps, card.rolls).unplaced.values()) == {verdicts.SEVERAL}


def test_a_clock_that_is_set_in_mid_pass_misplaces_nothing():
    card = card_with(Troubles(**PASSES))
    card.stamps = [
        replace(stamp, seconds=stamp.seconds + 2 * (viewpoint > 40))
        for stamp, viewpoint in zip(card.stamps, card.truth, strict=True)
    ]
    assert placed_share(card) > 0.6


def test_test_shots_say_what_they_are():
    card = card_with(Troubles(test_shots=3))
    assert set(match(card.stamps, card.rolls).unplaced.values()) == {verdicts.ON_THE_GROUND}


def test_an_exposure_that_proved_nothing_still_takes_its_image():
    card = card_with(Troubles())
    card.entries = [
        e.Unplaced(x.time, x.drone, x.number, x.position, x.yaw, x.pitch, x.shutter_time)
        if getattr(x, "viewpoint", None) == 9
        else x
        for x in card.entries
    ]
    placed = match(card.stamps, card.rolls).placed
    assert len(placed) == 30 and isinstance(placed[card.truth.index(9)].exposure, e.Unplaced)


def test_the_card_of_another_flight_is_not_placed():
    for seed in range(4):
        card, other = card_with(Troubles(), seed=seed), card_with(Troubles(), seed=seed + 50)
        assert not match(other.stamps, card.rolls).placed


def test_an_earlier_flight_of_the_same_plan_is_not_taken_for_this_one():
    whole, card = card_with(Troubles()), card_with(Troubles(), drop={3, 11, 17, 25})
    card.stamps += [Stamp("old" / stamp.path, stamp.seconds - 86_400) for stamp in whole.stamps]
    found = match(card.stamps, card.rolls)
    assert not found.placed and verdicts.TWO_FLIGHTS in found.unplaced.values()


def test_images_of_one_second_go_by_their_counter_or_not_at_all():
    wrapped = [Stamp(PurePath(name), 5) for name in ("IMG_0001.JPG", "IMG_9999.JPG")]
    assert [(t.order, t.unordered) for t in timelines(wrapped)] == [([1, 0], set())]
    assert timelines([Stamp(PurePath(name), 5) for name in ("b.jpg", "a.jpg")])[0].unordered == {0, 1}


def test_random_cards():
    rngs = map(np.random.default_rng, range(2000, 2008))
    assert np.mean([placed_share(make_card(rng, random_troubles(rng))) for rng in rngs]) > 0.85
