"""MAVSDK crashes the process if its objects are freed in the wrong order."""

import gc
import weakref

import pytest

from mavlink_io.link.dialect import mavlink
from mavlink_io.link.sdk import Sdk
from tests.support.vehicles import wait_until


@pytest.fixture
def sdk():
    sdk = Sdk(lambda packet: None, speedup=1)
    sdk.feed(bytes(mavlink.MAVLink_heartbeat_message(2, 12, 0, 0, 3, 3).pack(mavlink.MAVLink(None, 1, 1))))
    wait_until(lambda: sdk.vehicle(1))
    yield sdk
    sdk.close()


def test_a_vehicle_is_not_left_to_the_garbage_collector(sdk):
    vehicle = weakref.ref(sdk.vehicle(1))
    gc.collect()
    assert vehicle() is not None


def test_an_unanswered_command_can_call_back_until_mavsdk_is_gone(sdk, monkeypatch):
    def done(result):
        pass

    sdk.vehicle(1).command("COMMAND_LONG", {"command": 400}, done)
    callback, destroy, alive = weakref.ref(done), sdk._mavsdk.destroy, []
    del done

    def destroy_and_look():
        destroy()
        gc.collect()
        alive.append(callback() is not None)

    monkeypatch.setattr(sdk._mavsdk, "destroy", destroy_and_look)
    sdk.close()
    assert alive == [True]
