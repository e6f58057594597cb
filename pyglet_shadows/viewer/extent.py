"""A model's extent, and the side that it is best seen from."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..geometry.boxes import CORNER_SIGNS
from ..geometry.projections import Floats
from ..scene.instances import Instances
from .orbit import Bearing

_SAMPLED_POINTS = 50_000
_MOST_SAMPLED_NODES = 2_000  # of more, each is small enough for its box to do
_FLAT = 0.2  # a side so much shorter than both others makes a model a panel


class Extent:
    """Points that span all that is drawn. A model with no size gets a unit cube's.

    Attributes:
        low, high: The corners of their box.
        radius: Half its diagonal.
    """

    def __init__(self, instances: Instances, poses: Iterable[None]) -> None:
        """Each step of `poses` may move the model, and the points span them all."""
        samples = []
        for _ in poses:
            instances.compact()
            samples.append(_sample(instances) if len(instances) else np.array([[0.0, 0.5, 0.0]]))
        points = samples[0] if len(samples) == 1 else _thinned(np.vstack(samples), _SAMPLED_POINTS)
        if not np.ptp(points, axis=0).any():
            points = points[0] + CORNER_SIGNS * max(0.5, 1e-9 * np.abs(points[0]).max())
        self.points = points
        self.low, self.high = points.min(axis=0), points.max(axis=0)
        self.radius = math.dist(self.low, self.high) / 2

    @property
    def ground_point(self) -> Floats:
        """The point of the ground under its middle."""
        # A gap keeps a floor from fighting the ground over depth, and lets a sheet cast a shadow.
        is_sheet = self.high[1] - self.low[1] < 0.01 * self.radius
        x, _, z = (self.low + self.high) / 2
        return np.array([x, self.low[1] - self.radius * (0.15 if is_sheet else 0.001), z])

    def best_bearings(self) -> tuple[Bearing, Bearing]:
        """Of the eye and the sun: a three-quarter view, with the shadow falling to the right."""
        width, height, depth = self.high - self.low
        if depth <= _FLAT * min(width, height) or depth < height < _FLAT * 1.5 * width:
            return Bearing(14, 14), Bearing(-42, 38)
        if width <= _FLAT * min(depth, height):
            return Bearing(104, 14), Bearing(48, 38)
        if height <= _FLAT * min(width, depth):
            return Bearing(25, 45), Bearing(-65, 42)
        is_low = height < 0.65 * min(width, depth)  # a town, say, whose streets should show
        return Bearing(35, 30 if is_low else 24), Bearing(-42, 46)

    def with_shadow(self, sun: Bearing) -> Floats:
        """The points, and where their shadow lies on the ground."""
        ground, to_sun = self.ground_point[1], sun.vector
        shadow = self.points - (self.points[:, 1:2] - ground) * to_sun / to_sun[1]
        shadow[:, 1] = ground
        return np.vstack([self.points, shadow])


def _sample(instances: Instances) -> Floats:
    if len(instances) > _MOST_SAMPLED_NODES:
        center, half = instances.boxes
        return _thinned((center.T + CORNER_SIGNS[:, None] * half.T).reshape(-1, 3), _SAMPLED_POINTS)
    share = _SAMPLED_POINTS // len(instances)
    return np.vstack(
        [_thinned(instances.positions_of(row), share) for row in range(len(instances))]
    )


def _thinned(points: Floats, most: int) -> Floats:
    """About `most` of the points, with the same box."""
    extremes = points[np.append(points.argmin(axis=0), points.argmax(axis=0))]
    return np.vstack([points[:: len(points) // most + 1], extremes])
