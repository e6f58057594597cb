"""One frame's camera, whichever kind it came from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .boxes import CORNER_SIGNS, Boxes, frustum_planes, lengths
from .projections import Floats, round_up, transform_points, translation, unit


@dataclass(frozen=True, eq=False)
class View:
    """Shaders work in "eye" coordinates: the world's axes, with the eye at the origin."""

    eye: Floats
    view_from_eye: Floats  # 4×4, a rotation unless the game's view matrix scales
    clip_from_view: Floats
    size: tuple[int, int]

    @cached_property
    def clip_from_eye(self) -> Floats:
        return self.clip_from_view @ self.view_from_eye

    @cached_property
    def eye_from_clip(self) -> Floats:
        return np.linalg.inv(self.clip_from_eye)

    @cached_property
    def view_from_world(self) -> Floats:
        return self.view_from_eye @ translation(-self.eye)

    @cached_property
    def clip_from_world(self) -> Floats:
        return self.clip_from_eye @ translation(-self.eye)

    @cached_property
    def planes(self) -> Floats:
        return frustum_planes(self.clip_from_world)

    @cached_property
    def is_orthographic(self) -> bool:
        return not self.clip_from_view[3, :3].any()

    @cached_property
    def forward(self) -> Floats:
        """The way in which depth grows."""
        return unit(self.clip_from_eye[2, :3])

    @cached_property
    def corners(self) -> Floats:
        """The frustum's corners in eye coordinates: even rows are near, odd rows far."""
        # A hair short of the far plane, which a game's projection may put at infinity.
        return transform_points(self.eye_from_clip, CORNER_SIGNS * (1, 1, 1 - 1e-9))

    @cached_property
    def depth_range(self) -> tuple[float, float]:
        near, far = (self.corners[:2] @ self.forward).tolist()
        return near, far

    @cached_property
    def reach(self) -> float:
        """How far from the eye, along any axis, it sees. A game's far plane may be at infinity."""
        deepest = math.inf if self.is_orthographic else 1e5 * self.depth_range[0]
        return min(float(np.abs(self.corners).max()), deepest)

    @cached_property
    def half_angle(self) -> float:
        """Of the cone around a perspective frustum, in radians."""
        edges = self.corners[::2].T
        return math.acos(min((self.forward @ edges / lengths(edges)).min(), 1.0))

    @cached_property
    def pixel_size(self) -> float:
        """A pixel's height: at distance 1 in perspective, anywhere if orthographic."""
        height = math.dist(self.corners[0], self.corners[2]) / self.size[1]
        return height if self.is_orthographic else height / self.depth_range[0]

    @cached_property
    def origin(self) -> Floats:
        """A point near the eye that seldom changes. The GPU's float32 counts from it."""
        resolved = self.pixel_size * (1.0 if self.is_orthographic else self.depth_range[0])
        cell = round_up(resolved * 2**18)
        return np.rint(self.eye / cell) * cell + 0.0  # −0 would count as a change

    def distance_ranges(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """For each box, bounds on the distance to what a perspective view shows of it."""
        # How steeply, at most and at least, the view's rays go up and down each axis.
        angles = np.arccos(np.clip([self.forward, -self.forward], -1, 1))[..., None]
        most = np.maximum(np.cos(np.maximum(angles - self.half_angle, 0)), 1e-9)
        least = np.cos(angles + self.half_angle)
        low, high = boxes.low - self.eye[:, None], boxes.high - self.eye[:, None]
        entries = np.maximum(low / most[0], -high / most[1]).max(axis=0)
        nears = np.maximum(entries, lengths(np.maximum(np.maximum(low, -high), 0)))
        fars = lengths(np.maximum(-low, high))
        for way, axis in zip(*np.nonzero(least[..., 0] > 1e-6), strict=True):
            fars = np.minimum(fars, (-low if way else high)[axis] / least[way, axis])
        first, last = self.depth_range
        nears = np.maximum(nears, first)
        return nears, np.maximum(np.minimum(fars, last / math.cos(self.half_angle)), nears)
