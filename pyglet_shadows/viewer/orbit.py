"""A camera that circles a point. Y is up, and angles are in degrees."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry.projections import Floats, frame_facing
from ..objects.camera import Camera

_FOV = 32.0
_HALF_HEIGHT = math.tan(math.radians(_FOV / 2))  # of the picture, at distance 1
_FILL = 0.88  # of the picture's width or height that a framed model takes
_ZOOM_RANGE = (1e-4, 50.0)  # times the framing distance


class Bearing(NamedTuple):
    """A direction: from +z round towards +x, and above the horizon."""

    azimuth: float
    elevation: float

    @property
    def vector(self) -> Floats:
        around, above = math.radians(self.azimuth), math.radians(self.elevation)
        level = math.cos(above)
        return np.array([level * math.sin(around), math.sin(above), level * math.cos(around)])

    def turned(self, around: float, above: float, lowest: float = -89.0) -> Bearing:
        """It stops short of the poles, where the picture would flip."""
        return Bearing(self.azimuth + around, min(max(self.elevation + above, lowest), 89.0))


class Orbit:
    """Starts as close to `points` as shows them all, centred, from `bearing`.

    Places on the screen count from its centre, in halves of its height.
    """

    def __init__(self, points: Floats, bearing: Bearing, aspect: float) -> None:
        self.bearing = bearing
        axes = self._axes()
        seen = points @ axes.T
        # Slide each side of the frustum in until it touches a point. Opposite sides meet at the
        # nearest place for the eye; the pair that meets farther back decides.
        slopes = _FILL * _HALF_HEIGHT * np.array([aspect, 1.0])
        spread = seen[:, 2:] * slopes
        high, low = (seen[:, :2] + spread).max(axis=0), (seen[:, :2] - spread).min(axis=0)
        nearest, farthest = seen[:, 2].max(), seen[:, 2].min()
        # A needle that points at the eye would otherwise touch it.
        eye_depth = max(*(high - low) / (2 * slopes), nearest + (nearest - farthest) / 4)
        target_depth = (nearest + farthest) / 2
        self.target = np.append((high + low) / 2, target_depth) @ axes
        self.distance = self.framing_distance = float(eye_depth - target_depth)

    def camera(self) -> Camera:
        return Camera(self.target + self.distance * self.bearing.vector, self.target, fov=_FOV)

    def turn(self, around: float, above: float) -> None:
        self.bearing = self.bearing.turned(around, above)

    def pan(self, right: float, up: float) -> None:
        """Slide the picture, so that what is at the target's depth follows the pointer."""
        self.target = self.target - self._across(right, up)

    def zoom(self, factor: float, right: float = 0.0, up: float = 0.0) -> None:
        """Magnify, keeping one place on the screen still."""
        least, most = (self.framing_distance * share for share in _ZOOM_RANGE)
        distance = min(max(self.distance / factor, least), most)
        self.target = self.target + self._across(right, up) * (1 - distance / self.distance)
        self.distance = distance

    def _axes(self) -> Floats:
        return frame_facing(-self.bearing.vector)

    def _across(self, right: float, up: float) -> Floats:
        return np.array([right, up]) @ self._axes()[:2] * self.distance * _HALF_HEIGHT
