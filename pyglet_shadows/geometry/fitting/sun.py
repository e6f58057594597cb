"""The sun's maps: one around the scene, and cascades where the view needs them."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..boxes import Boxes
from ..projections import Floats, Vector, round_up
from .cascades import Cascade, Focus, coarsest
from .sun_frame import sun_frame
from .tiles import Budget, Pair, Tile, snapped

# Texel sizes are rounded to so many steps an octave. The casters' bounds change more often.
_STEPS = {"ground": 8, "bulk": 2, "whole": 2}
_UNFLATTENED = 32  # how many of a map's sides towards the sun keep their true depth
_SMALL = 1 / 64  # a caster with less of the largest one's area is no part of the bulk
_LEVELS = 2  # in a cascade's side: the heights at which its grid can be pinned
_LEANING_TO_Y = np.array([1.0, 0.5, 1.0])


class SunFit:
    """The part of the fit that does not depend on the view.

    The texel sizes come from the largest object, usually the ground, and the main map lies around
    that or the bulk of the casters. So neither changes when something leaves the scene: it gets
    coarser maps of its own, and only while they would show.
    """

    def __init__(
        self, frame: Floats, softness: float, casters: Boxes, scenery: Boxes, budget: Budget
    ) -> None:
        """`softness` is the tangent of the sun's radius; `scenery` what casts or receives."""
        largest = int(_areas(scenery).argmax())
        up_axis = int((scenery.half[:, largest] * _LEANING_TO_Y).argmin())
        self.frame, self._axis = sun_frame(tuple(frame[2].tolist()), up_axis)
        self._top = float(scenery.center[self._axis, largest] + scenery.half[self._axis, largest])
        self._budget = budget

        local = scenery.along(self.frame)
        low, high = _bounds(local)
        depth = round_up(max(high[2] - low[2], math.dist(low, high) * 1e-3, 1e-30) * 1.01)
        self._near = math.floor(-high[2] / depth * 4 - 0.01) * depth / 4
        self._far = self._near + 1.5 * depth
        self.spread = softness and softness * _longest_ray(scenery, frame[2])

        center, half = local.center[:, largest], local.half[:, largest]
        margin = softness * math.hypot(*half.tolist())  # not `spread`, which other things change
        ground = self._around("ground", (center - half).tolist(), (center + half).tolist(), margin)
        self._texel = self._texel_of(ground)
        self._main, self._whole = ground, None
        if casters is not scenery:
            local = casters.along(self.frame)
            low, high = _bounds(local)
        if casters is not scenery or not _holds(ground, low, high):
            self._main = self._main_tile(ground, local, _areas(casters))
            if not _holds(self._main, low, high, self.spread):
                whole = self._around("whole", low, high, self.spread)
                self._whole = replace(whole, covered_by=self._main)

    def tiles(self, focus: Focus) -> list[Tile]:
        """In the order in which a point tries them."""
        main, whole, budget = self._main, self._whole, self._budget
        if whole and _holds(main, *_bounds(focus.receivers.along(self.frame))):
            whole = None
        middle = self._texel_of(main) / self._texel
        widest = max(middle, self._texel_of(whole) / self._texel) if whole else middle
        side = budget.usable / max(math.hypot(*row) for row in self.frame[:2].tolist())
        cascades = focus.cascades(self._texel, side, self.spread, widest, None)
        finer = coarsest([each for each in cascades if each.scale * 1.5 <= middle], budget.cascades)
        coarser = [each for each in cascades if each.scale * 1.5 > middle]
        coarser = coarsest(coarser, budget.cascades - len(finer))

        tiles = [self._cascade(each, focus) for each in finer]
        if focus.is_served_by(finer):
            return tiles
        tiles += [main, *(self._cascade(each, focus) for each in coarser)]
        return [*tiles, whole] if whole and not focus.is_served_by(coarser) else tiles

    def _main_tile(self, ground: Tile, casters: Boxes, areas: Floats) -> Tile:
        """The ground's, unless the casters take up much less than it, or much more."""
        large = casters.take(np.flatnonzero(areas >= _SMALL * areas.max()))
        bulk = self._around("bulk", *_bounds(large), self.spread)
        if self._texel_of(bulk) <= self._texel / 2:
            return bulk
        (x, y, _), (left, bottom), (right, top) = casters.center, ground.low, ground.high
        is_outside = (x < left) | (x > right) | (y < bottom) | (y > top)
        return bulk if areas[is_outside].sum() > areas.max() else ground

    def _texel_of(self, tile: Tile) -> float:
        return max(tile.sides) / self._budget.size

    def _around(self, key: str, low: Vector, high: Vector, margin: float) -> Tile:
        least = max(math.dist(low, high) * 1e-6, (self._far - self._near) * 1e-12)
        sides = [max(high[i] - low[i] + 2 * margin, least) for i in (0, 1)]
        width, height = (round_up(side / self._budget.usable, _STEPS[key]) for side in sides)
        center = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        reach = _UNFLATTENED * round_up(max(*sides, high[2] - low[2]))
        return self._tile(key, center, (width, height), self._top, (reach, reach))

    def _cascade(self, cascade: Cascade, focus: Focus) -> Tile:
        texel = self._texel * cascade.scale
        side = texel * self._budget.size
        # Counted from the top of the ground, so that on a flat one the eye's height is no matter.
        rise = round((focus.ground[self._axis] - self._top) / side * _LEVELS) * side / _LEVELS
        center, depths = (self.frame @ cascade.center).tolist(), (_UNFLATTENED * side, side)
        level = self._top + rise
        return self._tile(cascade.scale, center, (texel, texel), level, depths, cascade.reach)

    def _tile(
        self,
        key: Hashable,
        center: Vector,
        texel: Pair,
        level: float,
        depths: Pair,
        reach: float = math.inf,
    ) -> Tile:
        """Its texels hold still at the height `level`; `depths` lie before and behind `center`."""
        size = self._budget.size
        step = max(texel) * size / 32  # so that a ground that bobs a little does not move them
        origin = (self.frame[:2, self._axis] * (round(level / step) * step)).tolist()
        depth = round(-center[2] / depths[1]) * depths[1]
        near = max(self._near, depth - depths[0])
        far = max(min(self._far, depth + depths[1]), near + max(texel) * size)
        return Tile(
            key, self.frame, None, *snapped(center[:2], texel, size, origin), near, far, reach
        )


def _areas(boxes: Boxes) -> Floats:
    x, y, z = boxes.half
    return x * (y + z) + y * z


def _bounds(boxes: Boxes) -> tuple[Vector, Vector]:
    low, high = boxes.bounds()
    return low.tolist(), high.tolist()


def _holds(tile: Tile, low: Vector, high: Vector, margin: float = 0.0) -> bool:
    return all(tile.low[i] < low[i] - margin and high[i] + margin < tile.high[i] for i in (0, 1))


def _longest_ray(boxes: Boxes, direction: Floats) -> float:
    """The farthest that a caster can be from its shadow."""
    low, high = boxes.bounds()
    return round_up(max(((high - low) / np.maximum(abs(direction), 1e-9)).min(), 1e-30), 2)
