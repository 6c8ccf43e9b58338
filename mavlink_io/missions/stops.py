"""A sortie as the encoders see it: places on the globe, and what the camera must do on the way to each."""

import math
from dataclasses import dataclass

from mavlink_io.missions.items import DEGREES_E7, Command, Frame, Item
from planner.domain.mission import Mission
from planner.domain.sortie import Passage, Sortie
from planner.flight_model import (
    GIMBAL_RATE,
    GIMBAL_SETTLING,
    HALTING,
    flight_model,
    halting_seconds,
    is_steep,
    leg_seconds,
    re_aims,
)
from planner.geodesy import to_geodetic
from planner.passes.speed_limit import as_flown
from planner.types import Vec3

EXPOSURE = 0.5  # seconds of stillness after the trigger, for the camera's shutter lag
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
    position: Vec3  # in the site frame
    steep: bool  # the leg to here
    upright: bool
    climb: float  # m/s up or, negative, down, on such a leg
    passage: Passage
    speed: float  # m/s, level, on the leg to here
    ready_in: float  # seconds from setting out for here until the camera can take another photo
    brief: bool  # a photo need not be quite still

    @property
    def re_aims(self) -> bool:
        return bool(re_aims(self.turn, self.tilt))

    @property
    def passing(self) -> bool:
        return self.passage != "stop" and not self.wait

    @property
    def in_row(self) -> bool:
        return self.passing and self.passage == "straight" and not self.upright

    @property
    def in_column(self) -> bool:
        return self.passing and self.passage == "straight" and self.upright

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
    model = flight_model(as_flown(mission, drone))
    *places, (_, _, home_altitude) = _on_globe(mission, [*sortie.path, drone.pad])
    stops: list[Stop] = []
    yaw: int | None = None
    pitch: int | None = None
    inspection, before = mission.inspection, sortie.waypoints[0]
    for waypoint, (latitude, longitude, altitude) in zip(sortie.waypoints, places, strict=True):
        behind, here, speed = before.position, waypoint.position, waypoint.speed or drone.speed
        level, rise = math.dist(behind[:2], here[:2]), here[2] - behind[2]
        travel = leg_seconds(model, level, rise, speed=speed)
        if before.passage != "stop":  # it sets out at speed
            travel = max(0.75 * travel, travel - halting_seconds(model, speed) / 2)
        wait = waypoint.wait if stops else 0.0
        if wait and waypoint.passage != "stop":
            wait = max(wait - HALTING, 1)
        turn = tilt = 0
        if waypoint.yaw is not None:
            last, yaw = yaw, round(waypoint.yaw) % 360
            turn = 180 if last is None else abs((yaw - last + 180) % 360 - 180)
        if waypoint.pitch is not None:
            last, pitch = pitch, round(waypoint.pitch)
            tilt = 90 if last is None else abs(pitch - last)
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
                here,
                bool(is_steep(level, rise)),
                level < abs(rise) / 100,
                (model.climb_rate if rise > 0 else -model.descent_rate),
                waypoint.passage,
                speed,
                inspection.camera.interval - EXPOSURE * (before.passage == "stop"),
                inspection.capture == "moving",
            )
        )
        before = waypoint
    return stops


def _on_globe(mission: Mission, points: list[tuple[float, float, float]]) -> list[tuple[int, int, float]]:
    places = to_geodetic(mission.site, points)
    return [(round(lat * DEGREES_E7), round(lon * DEGREES_E7), alt) for lat, lon, alt in places.tolist()]
