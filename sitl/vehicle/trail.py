"""The way flown since take-off, thinned and with its loops cut out, for flying it backwards."""

import math

from sitl.spec import Vec3
from sitl.vehicle.vectors import nearest_on_segment


class Trail:
    def __init__(self, start: Vec3, accuracy: float) -> None:
        self.points = [start]
        self._accuracy = accuracy
        self._thinned: list[Vec3] = []  # dropped from between the last two points

    def visit(self, position: Vec3) -> None:
        points = self.points
        if math.dist(position, points[-1]) < self._accuracy:
            return
        for index in range(len(points) - 3):
            crossing = nearest_on_segment(position, points[index], points[index + 1])
            if math.dist(position, crossing) < self._accuracy:
                points[index + 1 :] = [crossing, position]
                self._thinned = []
                return
        between = [*self._thinned, points[-1]]
        if len(points) > 1 and all(
            math.dist(point, nearest_on_segment(point, points[-2], position)) < self._accuracy / 2
            for point in between
        ):
            points[-1], self._thinned = position, between
        else:
            points.append(position)
            self._thinned = []
