import math

import pytest

from sitl.radio import Channel
from sitl.spec import Radio


def test_a_perfect_link_delivers_at_once():
    channel = Channel(None, "seed")
    channel.put(b"a", 1.0)
    assert channel.take(1.0) == [b"a"]


def test_packets_queue_for_the_air_and_then_arrive_late():
    channel = Channel(Radio(baud=57_600, loss=0, delay=0.05), "seed")
    for _ in range(2):
        channel.put(bytes(576), 0)
    assert [len(channel.take(now)) for now in (0.149, 0.151, 0.249, 0.251)] == [0, 1, 0, 1]


def test_a_flood_overflows_the_buffer():
    channel = Channel(Radio(loss=0), "seed")
    for _ in range(1000):
        channel.put(bytes(100), 0)
    assert len(channel.take(1e9)) == 21


def test_the_stated_share_is_lost_and_the_rest_keep_their_order():
    channel = Channel(Radio(loss=0.05), "seed")
    for number in range(4000):
        channel.put(number.to_bytes(2), number)
    arrived = channel.take(1e9)
    assert arrived == sorted(arrived)
    assert len(arrived) == pytest.approx(3800, abs=50)
    assert channel.next_arrival == math.inf
