"""Cascades: finer maps for what is near the eye.

Each serves the points up to some distance from the eye, so turning the camera changes no point's
map. Their texels come from a fixed ladder, so zooming moves the splits but not the texels.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..boxes import Boxes
from ..projections import Floats
from ..view import View

BLEND = 0.1  # the last part of a cascade's reach, over which it fades into the next
_RATIO = 4.0
_COARSE_PIXELS = 2.5  # a zoomed view gets another cascade once a texel looks larger than this


class Cascade(NamedTuple):
    level: int  # its texels are ratio**level times the base's
    center: Floats
    radius: float
    reach: float


class Focus:
    """The part of space in which the eye sees receivers."""

    def __init__(self, view: View, receivers: Boxes, distance: float, includes_air: bool) -> None:
        self.view, self.receivers = view, receivers
        self.ratio = 2.0 if view.is_orthographic else _RATIO
        if view.is_orthographic:
            self.near, self.far = 0.0, math.inf
            self.pivot, self._radius = _seen_sphere(view, receivers)
        else:
            self.near, far = view.distance_range(receivers)
            self.far = min(distance, math.inf if includes_air else far)
            self.pivot = view.eye + view.forward * self.near

    def cascades(
        self, texel: float, side: float, spread: float, coarsest: int, most: int
    ) -> list[Cascade]:
        """Those that are worth having, finest first.

        Args:
            texel: The world size of a texel at level 0.
            side: How many texels a side of a map can serve.
            spread: How far, in world units, a soft shadow's kernel reaches past that.
        """

        def radius(level: int) -> float:
            return texel * self.ratio**level * side / 2 - spread

        finest = coarsest + 1
        limit = coarsest - (40 if self.view.is_orthographic and most else most)
        while finest - 1 > limit and radius(finest - 1) > spread:
            if not self._is_worth(radius(finest - 1), texel * self.ratio**finest):
                break
            finest -= 1

        found: list[Cascade] = []
        inner = self.near
        for level in range(finest, coarsest + 1):
            center, reach = self._slice(radius(level), inner)
            found.append(Cascade(level, center, radius(level), reach))
            inner = reach * (1 - BLEND)
            if inner >= self.far:
                break
        return found

    def is_served_by(self, cascades: list[Cascade]) -> bool:
        return bool(cascades) and cascades[-1].reach * (1 - BLEND) >= self.far

    def _is_worth(self, radius: float, coarser_texel: float) -> bool:
        if self.view.is_orthographic:
            return radius >= self._radius and coarser_texel > self.view.pixel_size
        # Coming in just as it reaches the nearest point, it fades in and nothing pops.
        if self._slice(radius, 0.0)[1] > self.near:
            return True
        looks_coarse = coarser_texel > _COARSE_PIXELS * self.view.pixel_size * self.near
        return looks_coarse and self._slice(radius, self.near)[1] * (1 - BLEND) > self.near

    def _slice(self, radius: float, inner: float) -> tuple[Floats, float]:
        """The sphere that holds the view from the distance `inner` out as far as it can."""
        if self.view.is_orthographic:
            return self.pivot, math.inf
        sine, cosine = math.sin(self.view.half_angle), math.cos(self.view.half_angle)

        def leg(distance: float) -> float:
            return distance * cosine + math.sqrt(max(radius**2 - (distance * sine) ** 2, 0.0))

        along = min(leg(inner), radius * cosine / sine)
        return self.view.eye + self.view.forward * along, leg(along)


def _seen_sphere(view: View, boxes: Boxes) -> tuple[Floats, float]:
    """Around the part of an orthographic frustum that lies within the boxes' bounds."""
    starts = view.eye + view.corners[::2]
    ray = view.corners[1] - view.corners[0]
    hits = (np.array(boxes.bounds())[:, None] - starts) / np.where(ray == 0, 1e-100, ray)
    first = max(hits.min(axis=(0, 1)).max(), 0.0)
    last = max(min(hits.max(axis=(0, 1)).min(), 1.0), first)
    low, high = starts[0] + ray * first, starts[3] + ray * last
    return (low + high) / 2, math.dist(low, high) / 2
