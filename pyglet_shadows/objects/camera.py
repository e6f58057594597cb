"""A camera that is placed by its eye and its target."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Setting
from ..core.errors import BadValueError
from ..geometry import projections
from ..geometry.boxes import Boxes
from ..geometry.projections import Floats, Vector, round_up
from ..geometry.view import View


class Camera(checks.Settings):
    """Looks from `eye` at `target`. Every argument is also an attribute.

    Args:
        up: Where the top of the picture points.
        fov: The vertical field of view, in degrees.
        near: The nearest depth that is drawn. None fits it to the scene in every frame.
        far: The farthest, likewise.
        orthographic: Parallel rays. The picture is as tall as `fov` makes it at `target`.
            A fitted near plane then lies before the whole scene, even behind the eye.
        height: For an orthographic camera, the picture's height in world units instead.
    """

    eye = Setting(checks.point)
    target = Setting(checks.point)
    up = Setting(checks.direction)
    fov = Setting(checks.number(above=0, below=180))
    near = Setting(checks.optional(checks.number(above=0)))
    far = Setting(checks.optional(checks.number(above=0)))
    orthographic = Setting(checks.flag)
    height = Setting(checks.optional(checks.number(above=0)))

    def __init__(
        self,
        eye: ArrayLike,
        target: ArrayLike,
        *,
        up: ArrayLike = (0.0, 1.0, 0.0),
        fov: float = 60.0,
        near: float | None = None,
        far: float | None = None,
        orthographic: bool = False,
        height: float | None = None,
    ) -> None:
        self.eye, self.target, self.up = eye, target, up
        self.fov, self.near, self.far = fov, near, far
        self.orthographic, self.height = orthographic, height
        self._check()

    @classmethod
    def _framing(cls, boxes: Boxes, aspect: float) -> Camera:
        """A three-quarter view from above that shows all the boxes."""
        low, high = boxes.bounds() if boxes.size else (-np.ones(3), np.ones(3))
        center, fov = (low + high) / 2, 40.0
        radius = math.dist(low, high) / 2 or 1.0
        half_angle = math.atan(math.tan(math.radians(fov / 2)) * min(aspect, 1.0))
        offset = projections.unit((0.5, 0.55, 1.0)) * radius / math.sin(half_angle)
        return cls(center + offset, center, fov=fov)

    def _check(self) -> None:
        """What single settings cannot know, since they may be changed in any order."""
        checks.direction("Camera.up", self.up)  # again, since arrays can be edited in place
        if not any(checks.point("Camera.target − Camera.eye", self.target - self.eye).tolist()):
            raise BadValueError(f"Camera.eye and Camera.target are both {self.eye.tolist()}")
        if self.near is not None and self.far is not None and self.near >= self.far:
            raise BadValueError(f"Camera.near ({self.near:g}) must be less than far ({self.far:g})")

    def _view(self, size: tuple[int, int], boxes: Boxes) -> View:
        self._check()
        frame = projections.frame_facing(self.target - self.eye, self.up)
        distance = math.dist(self.eye, self.target)
        half_height = math.tan(math.radians(self.fov / 2))
        if self.orthographic:
            half_height = self.height / 2 if self.height else half_height * distance
        corner = size[0] / size[1] * half_height, half_height
        near, far = self.near, self.far
        if near is None or far is None:
            near, far = self._fitted_depths(frame, corner, distance, boxes)
        lens = projections.orthographic if self.orthographic else projections.perspective
        clip_from_view = lens((-corner[0], -corner[1]), corner, near, far)
        return View(self.eye.copy(), frame, frame.T, clip_from_view, size)

    def _fitted_depths(
        self, frame: Floats, corner: Vector, distance: float, boxes: Boxes
    ) -> tuple[float, float]:
        first, last = 0.0, distance
        if boxes.size:
            low, high = boxes.seen_from(frame[2:], self.eye).bounds()
            first, last = -high[0], -low[0]
        if self.orthographic:
            # With parallel rays the eye's place is arbitrary, so nothing is cut behind it.
            margin = 0.01 * max(last - first, distance)
            near = self.near or min(first, self.far or math.inf) - margin
            return near, self.far or max(last, near) + margin
        far = self.far or round_up(max(last * 1.01, distance * 1e-3, 2 * (self.near or 0)), 2)
        if self.near:
            return self.near, far
        clear = _clear_depth(
            boxes, boxes.distances(self.eye) / math.hypot(1, *corner), distance, far
        )
        return round_up(min(max(first, clear), far)) / 2.01, far


def _clear_depth(boxes: Boxes, gaps: Floats, distance: float, far: float) -> float:
    """The depth up to which nothing is worth drawing. No box is nearer than its gap."""
    # Inside a box there is no telling what is close: come as near as 24 bits of depth allow.
    closest = max(min(far * 1e-4, distance * 0.05), far * 1e-6)
    if not boxes.size:
        return closest
    least = min(closest / 16, distance * 2e-4)
    if gaps.all():
        closest /= 16
    # But that is for the ground. A small thing is spared, however vast the scene around it.
    spared = np.minimum(4e-3 * boxes.half.max(axis=0), closest)
    return max(float(np.maximum(gaps, spared).min()), least)
