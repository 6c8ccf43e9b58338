"""When the injected faults cut a vehicle's link, and in which direction."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sitl.spec import Fault, FaultKind


class Cut(NamedTuple):
    uplink: bool  # the vehicle hears nothing
    downlink: bool  # the station hears nothing


OUTAGES: dict[FaultKind, tuple[Cut, float]] = {
    "link": (Cut(True, True), math.inf),
    "blip": (Cut(True, True), 3.0),
    "dropout": (Cut(True, True), 90.0),
    "uplink": (Cut(True, False), math.inf),
    "downlink": (Cut(False, True), math.inf),
}


def cut_by(faults: Iterable[Fault], since_launch: float) -> Cut:
    """The state of the link of one vehicle, given its own faults."""
    uplink = downlink = False
    for fault in faults:
        if fault.kind in OUTAGES:
            cut, seconds = OUTAGES[fault.kind]
            if fault.at <= since_launch < fault.at + seconds:
                uplink, downlink = uplink or cut.uplink, downlink or cut.downlink
    return Cut(uplink, downlink)
