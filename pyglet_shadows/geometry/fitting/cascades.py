"""Cascades: finer maps for what is near the eye.

Each serves the points up to some distance from the eye, so turning the camera changes no point's
map. Their texels come from a fixed ladder, so zooming moves the splits but not the texels.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..boxes import Boxes
from ..projections import Floats
from ..view import View

BLEND = 0.1  # the last part of a cascade's reach, over which it fades into the next
KERNEL_SHARE = 1 / 3  # the most of a cascade's radius that is kept for a soft shadow's kernel
_COARSE_PIXELS = 1.25  # a zoomed view gets another cascade once a texel looks larger than this
_FINE_PIXELS = 0.75  # a finer texel than this shows no better
_RUNGS = 40


class Cascade(NamedTuple):
    scale: float  # of its texels, over the base's
    center: Floats
    reach: float


class Focus:
    """The part of space in which the eye sees receivers.

    Args:
        receivers: Those in view.
        ground: The point nearest to the eye of the largest receiver, which is usually that.
        distance: Past which nothing need be shadowed.
        includes_air: Whether shadows are looked up between the receivers too.
        is_sparing: Whether maps are so dear that none is to be finer than the eye can tell.
    """

    def __init__(
        self,
        view: View,
        receivers: Boxes,
        ground: Floats,
        distance: float,
        includes_air: bool,
        is_sparing: bool = False,
    ) -> None:
        self.view, self.receivers, self.ground = view, receivers, ground
        self._height = math.dist(view.eye.tolist(), ground.tolist())
        self._is_sparing = is_sparing
        self._nears: Floats
        self._fars: Floats
        if view.is_orthographic:
            self.pivot, self._radius = _seen_sphere(view, receivers)
            self._nears, self._fars = np.zeros(1), np.full(1, math.inf)
        elif includes_air:
            nears, _ = view.distance_ranges(receivers)
            self._nears, self._fars = nears.min(keepdims=True), np.full(1, math.inf)
        else:
            self._nears, self._fars = view.distance_ranges(receivers)
        self.near, self.far = float(self._nears.min()), min(float(self._fars.max()), distance)
        if not view.is_orthographic:
            self.pivot = self._point_at(self.near)

    def cascades(
        self, texel: float, side: float, spread: float, widest: float, most: int | None
    ) -> list[Cascade]:
        """Those that are worth having, finest first.

        Args:
            texel: The world size of a base texel.
            side: How many texels a side of a map can serve.
            spread: How far, in world units, a soft shadow's kernel reaches past that.
            widest: The scale of the map that serves what they do not.
        """
        radii: dict[float, float] = {}
        coarser = widest
        for scale in self._ladder(texel * side, widest):
            radius = scale * texel * side / 2
            # A wider penumbra would fill the view. Were there room for it, a tall hill far away
            # would leave the soft shadows at one's feet without a fine map.
            radius -= spread if self.view.is_orthographic else min(spread, radius * KERNEL_SHARE)
            if radius <= 0 or not self._is_worth(radius, coarser * texel):
                break
            radii[scale], coarser = radius, scale

        found: list[Cascade] = []
        inner = self.near
        for scale, radius in reversed(radii.items()):
            along, reach = self._slice(radius, inner)
            if ((self._nears < reach) & (self._fars >= inner)).any():
                found.append(Cascade(scale, self._point_at(along), reach))
            inner = reach * (1 - BLEND)
            if inner >= self.far:
                break
        return found if most is None else coarsest(found, most)

    def _ladder(self, base_side: float, widest: float) -> Iterator[float]:
        """The scales that cascades can have, coarsest first.

        Each is a quarter of the last. From high up, where three or four smaller steps span all
        that there is, it takes those. That does not depend on where the camera looks.
        """
        span = base_side / max(self._height, 1e-30)
        step = 4.0 if not 4 <= span <= 192 else 2.0 if span <= 24 else math.sqrt(8)
        scale = 4.0 ** math.ceil(math.log(max(widest, 1), 4))
        for _ in range(_RUNGS):
            if scale * 1.5 <= widest:  # or it would hardly be finer
                yield scale
            is_small_step = 1 >= scale > 1.01 / step**3
            scale /= 2.0 if self.view.is_orthographic else step if is_small_step else 4.0

    def is_served_by(self, cascades: list[Cascade]) -> bool:
        return bool(cascades) and cascades[-1].reach * (1 - BLEND) >= self.far

    def _is_worth(self, radius: float, coarser_texel: float) -> bool:
        if self.view.is_orthographic:
            return radius >= self._radius
        if self._is_sparing and coarser_texel < _FINE_PIXELS * self.view.pixel_size * self.near:
            return False
        # Coming in just as it reaches the nearest point, it fades in and nothing pops.
        if self._slice(radius, 0.0)[1] > self.near:
            return True
        looks_coarse = coarser_texel > _COARSE_PIXELS * self.view.pixel_size * self.near
        return looks_coarse and self._slice(radius, self.near)[1] * (1 - BLEND) > self.near

    def _slice(self, radius: float, inner: float) -> tuple[float, float]:
        """The depth and reach of the sphere that holds the view from the distance `inner` out."""
        if self.view.is_orthographic:
            return 0.0, math.inf
        sine, cosine = math.sin(self.view.half_angle), math.cos(self.view.half_angle)

        def leg(distance: float) -> float:
            return distance * cosine + math.sqrt(max(radius**2 - (distance * sine) ** 2, 0.0))

        along = min(leg(inner), radius * cosine / sine)
        return along, leg(along)

    def _point_at(self, depth: float) -> Floats:
        view = self.view
        return self.pivot if view.is_orthographic else view.eye + view.forward * depth


def coarsest(cascades: list[Cascade], most: int) -> list[Cascade]:
    """Those to keep where there is no room for all."""
    return cascades[max(len(cascades) - most, 0) :]


def _seen_sphere(view: View, boxes: Boxes) -> tuple[Floats, float]:
    """Around the part of an orthographic frustum that lies within the boxes' bounds."""
    starts = view.eye + view.corners[::2]
    ray = view.corners[1] - view.corners[0]
    hits = (np.array(boxes.bounds())[:, None] - starts) / np.where(ray == 0, 1e-100, ray)
    first = max(hits.min(axis=(0, 1)).max(), 0.0)
    last = max(min(hits.max(axis=(0, 1)).min(), 1.0), first)
    low, high = starts[0] + ray * first, starts[3] + ray * last
    return (low + high) / 2, math.dist(low, high) / 2
