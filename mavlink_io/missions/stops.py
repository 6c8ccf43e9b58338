"""A sortie as the encoders see it: places on the globe, and what the camera must do on the way to each."""

import math
from dataclasses import dataclass

from mavlink_io.missions.items import DEGREES_E7, Command, Frame, Item
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.flight_model import flight_model, leg_seconds
from planner.geodesy import to_geodetic

EXPOSURE = 0.5  # seconds of stillness after the trigger, for the camera's shutter lag
GIMBAL_RATE = 60.0  # degrees/s; slow for a brushless gimbal, usual for a servo
GIMBAL_SETTLING = 0.5  # seconds
TAKE_PHOTO = Item(Command.PHOTO, x=1)
_HORIZON_LOCKED = 12  # GIMBAL_MANAGER_FLAGS_ROLL_LOCK | PITCH_LOCK; the yaw follows the vehicle


@dataclass(frozen=True, slots=True)
class Stop:
    latitude: int  # degrees times 1e7
    longitude: int
    height: float  # metres above the drone's own pad, where its autopilot sets home
    length: float  # metres from the stop before
    travel: float  # seconds for that
    wait: float
    photo: bool
    yaw: int | None  # in force here; None until the sortie first sets one
    pitch: int | None
    turn: float  # degrees of yaw on the way here; the worst case where the heading was unknown
    tilt: float  # likewise, of pitch

    @property
    def gimbal_seconds(self) -> float:
        return self.tilt / GIMBAL_RATE + GIMBAL_SETTLING if self.tilt else 0.0

    def item(self, command: Command, params: tuple[float, float, float, float]) -> Item:
        height = 0 if command == Command.LAND else self.height
        return Item(command, params, Frame.ABOVE_HOME, self.latitude, self.longitude, height)


def aim_gimbal(pitch: float, unused: float) -> Item:
    """`unused` fills the two rates: the autopilots disagree on how to leave them out."""
    return Item(Command.GIMBAL, (pitch, 0, unused, unused), x=_HORIZON_LOCKED)


def set_speed(speed: float) -> Item:
    return Item(Command.SPEED, (1, speed, -1, 0))  # ground speed; throttle unchanged


def home_item(mission: Mission, drone: str) -> Item:
    latitude, longitude, altitude = _on_globe(mission, [mission.drone(drone).pad])[0]
    return Item(Command.WAYPOINT, (0, 0, 0, 0), Frame.SEA_LEVEL_INT, latitude, longitude, round(altitude, 3))


def stops_of(sortie: Sortie, mission: Mission) -> list[Stop]:
    """One per waypoint."""
    drone = mission.drone(sortie.drone)
    model = flight_model(drone)
    *places, (_, _, home_altitude) = _on_globe(mission, [*sortie.path, drone.pad])
    stops: list[Stop] = []
    yaw: int | None = None
    pitch: int | None = None
    here = sortie.waypoints[0].position
    for waypoint, (latitude, longitude, altitude) in zip(sortie.waypoints, places, strict=True):
        behind, here = here, waypoint.position
        travel = leg_seconds(model, math.dist(behind[:2], here[:2]), here[2] - behind[2])
        wait = waypoint.wait if stops else 0.0
        turn = tilt = 0
        if waypoint.yaw is not None:
            before, yaw = yaw, round(waypoint.yaw) % 360
            turn = 180 if before is None else abs((yaw - before + 180) % 360 - 180)
        if waypoint.pitch is not None:
            before, pitch = pitch, round(waypoint.pitch)
            tilt = 90 if before is None else abs(pitch - before)
        # ArduPilot keeps whole centimetres, and takes a height of 0 to mean "stay at this one".
        height = round(altitude - home_altitude, 2)
        height = height if abs(height) >= 0.02 else 0.02
        photo = waypoint.viewpoint is not None
        stops.append(
            Stop(
                latitude,
                longitude,
                height,
                math.dist(behind, here),
                travel,
                wait,
                photo,
                yaw,
                pitch,
                turn,
                tilt,
            )
        )
    return stops


def _on_globe(mission: Mission, points: list[tuple[float, float, float]]) -> list[tuple[int, int, float]]:
    places = to_geodetic(mission.site, points)
    return [(round(lat * DEGREES_E7), round(lon * DEGREES_E7), alt) for lat, lon, alt in places.tolist()]
