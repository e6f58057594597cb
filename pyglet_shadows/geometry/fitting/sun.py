"""The sun's maps: one around the scene, and cascades where the view needs them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..boxes import Boxes
from ..projections import Floats, Vector, rolled, round_up
from .cascades import Cascade, Focus
from .tiles import Budget, Tile, snapped

# Texel sizes are rounded to so many steps an octave. The scene's bounds change more often.
_STEPS = {"anchor": 8, "whole": 2}
_UNFLATTENED = 64  # how many of a cascade's radii towards the sun keep their true depth
_STRAY = 4  # how much wider than the anchor the scene may grow before the anchor is given up


class SunFit:
    """The part of the fit that does not depend on the view.

    The texel sizes are anchored to the largest object, usually the ground. Its size does not
    change when other things move, not even when they leave it.
    """

    def __init__(
        self, frame: Floats, softness: float, casters: Boxes, scenery: Boxes, budget: Budget
    ) -> None:
        """`softness` is the tangent of the sun's radius; `scenery` what casts or receives."""
        self.frame, self._budget = rolled(frame), budget
        local = scenery.along(self.frame)
        low, high = _bounds(local)
        depth = round_up(max(high[2] - low[2], math.dist(low, high) * 1e-3, 1e-30) * 1.01)
        self._near = math.floor(-high[2] / depth * 4 - 0.01) * depth / 4
        self._far = self._near + 1.5 * depth
        self.spread = softness and softness * _longest_ray(scenery, frame[2])

        largest = int((local.half[0] * local.half[1]).argmax())
        center, half = local.center[:, largest], local.half[:, largest]
        anchor = self._around("anchor", (center - half).tolist(), (center + half).tolist(), depth)
        if casters is not scenery:
            low, high = _bounds(casters.along(self.frame))
        whole = self._around("whole", low, high, depth)
        self._texel = self._texel_of(anchor)
        if not 1 / 2 < self._texel_of(whole) / self._texel <= _STRAY:
            self._whole = [whole]
        elif all(
            anchor.low[i] < low[i] - self.spread and high[i] + self.spread < anchor.high[i]
            for i in (0, 1)
        ):
            self._whole = [anchor]
        else:
            self._whole = [anchor, replace(whole, covered_by=anchor)]

    def tiles(self, focus: Focus) -> list[Tile]:
        """In the order in which a point tries them."""
        widest, budget = self._texel_of(self._whole[-1]) / self._texel, self._budget
        cascades = focus.cascades(self._texel, budget.usable, self.spread, widest, budget.cascades)
        tiles = list(map(self._cascade, cascades))
        if len(self._whole) == 2:
            tiles.insert(sum(cascade.scale < 1 for cascade in cascades), self._whole[0])
        return tiles if focus.is_served_by(cascades) else [*tiles, self._whole[-1]]

    def _texel_of(self, tile: Tile) -> float:
        return max(tile.sides) / self._budget.size

    def _around(self, key: str, low: Vector, high: Vector, depth: float) -> Tile:
        sides = [max(high[i] - low[i] + 2 * self.spread, depth * 1e-6) for i in (0, 1)]
        texel = [round_up(side / self._budget.usable, _STEPS[key]) for side in sides]
        corners = snapped([(low[i] + high[i]) / 2 for i in (0, 1)], texel, self._budget.size)
        return Tile(key, self.frame, None, *corners, self._near, self._far)

    def _cascade(self, cascade: Cascade) -> Tile:
        texel, size = self._texel * cascade.scale, self._budget.size
        center, side = (self.frame @ cascade.center).tolist(), texel * size
        depth = round(-center[2] / side) * side
        near = max(self._near, depth - _UNFLATTENED * side / 2)
        far = max(min(self._far, depth + side), near + side)
        corners = snapped(center[:2], (texel, texel), size)
        return Tile(cascade.scale, self.frame, None, *corners, near, far, cascade.reach)


def _bounds(boxes: Boxes) -> tuple[Vector, Vector]:
    low, high = boxes.bounds()
    return low.tolist(), high.tolist()


def _longest_ray(boxes: Boxes, direction: Floats) -> float:
    """The farthest that a caster can be from its shadow."""
    low, high = boxes.bounds()
    return round_up(max(((high - low) / np.maximum(abs(direction), 1e-9)).min(), 1e-30), 2)
