"""One frame's camera, whichever kind it came from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import starmap
from operator import truediv

import numpy as np

from .boxes import CORNER_SIGNS, Boxes, frustum_planes, lengths
from .projections import Floats, round_up, transform_points, translation, unit


@dataclass(frozen=True, eq=False)
class View:
    """Shaders work in "eye" coordinates: the world's axes, with the eye at the origin."""

    eye: Floats
    frame: Floats  # 3×3, from eye to view coordinates: a rotation unless the game's view scales
    inverse_frame: Floats
    clip_from_view: Floats
    size: tuple[int, int]

    @cached_property
    def view_from_eye(self) -> Floats:
        matrix = translation(0.0)
        matrix[:3, :3] = self.frame
        return matrix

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
        return not any(self.clip_from_view[3, :3].tolist())

    @cached_property
    def forward(self) -> Floats:
        """The way in which depth grows."""
        return unit(self.clip_from_eye[2, :3])

    @cached_property
    def corners(self) -> Floats:
        """The frustum's corners in eye coordinates: even rows are near, odd rows far."""
        return _corners_of(self.clip_from_view.tobytes()) @ self.inverse_frame.T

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
        edges, alongs = self.corners[::2].tolist(), (self.corners[::2] @ self.forward).tolist()
        return math.acos(min(*map(truediv, alongs, starmap(math.hypot, edges)), 1.0))

    @cached_property
    def pixel_size(self) -> float:
        """A pixel's height: at distance 1 in perspective, anywhere if orthographic."""
        height = math.dist(*self.corners[:3:2].tolist()) / self.size[1]
        return height if self.is_orthographic else height / self.depth_range[0]

    @cached_property
    def origin(self) -> Floats:
        """A point near the eye that seldom changes. The GPU's float32 counts from it."""
        resolved = self.pixel_size * (1.0 if self.is_orthographic else self.depth_range[0])
        cell = round_up(resolved * 2**18)
        return np.array([round(each / cell) * cell for each in self.eye.tolist()])

    def eye_from_pixel(self, size: tuple[int, int]) -> Floats:
        """From (x, y, 1 − depth). Counted from the far plane, float32 keeps depth's 24 bits."""
        scale = np.diag([2 / size[0], 2 / size[1], -2, 1])
        return self.eye_from_clip @ translation((-1, -1, 1)) @ scale @ translation((0.5, 0.5, 0))

    def distance_ranges(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """For each box, bounds on the distance to what a perspective view shows of it."""
        # How steeply, at most and at least, the view's rays go up and down each axis.
        forward = self.forward.tolist()
        angles = [math.acos(max(min(way * each, 1), -1)) for way in (1, -1) for each in forward]
        most = [[max(math.cos(max(angle - self.half_angle, 0)), 1e-9)] for angle in angles]
        least = [math.cos(angle + self.half_angle) for angle in angles]
        # How far one must go in each of those six ways to enter a box, and to leave it.
        offsets = boxes.center - self.eye[:, None]
        entries = np.concatenate([offsets - boxes.half, -offsets - boxes.half])
        ahead, behind = entries[:3], entries[3:]
        first, last = self.depth_range
        nears = lengths(np.maximum(np.maximum(ahead, behind), 0))
        nears = np.maximum(nears, (entries / most).max(axis=0, initial=first))
        fars = np.minimum(lengths(np.minimum(ahead, behind)), last / math.cos(self.half_angle))
        for way, slope in enumerate(least):
            if slope > 1e-6:
                fars = np.minimum(fars, entries[way - 3] / -slope)
        return nears, np.maximum(fars, nears)


@lru_cache(maxsize=8)
def _corners_of(projection: bytes) -> Floats:
    """In view coordinates, and a hair short of the far plane, which a game may put at infinity."""
    view_from_clip = np.linalg.inv(np.frombuffer(projection).reshape(4, 4))
    return transform_points(view_from_clip, CORNER_SIGNS * (1, 1, 1 - 1e-9))
