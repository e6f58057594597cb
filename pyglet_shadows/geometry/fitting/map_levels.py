"""How fine the maps of lamps with a range are: by their size on the screen, within a budget.

Level 0 is the largest map, and each level halves its side. Near the end of a level a lamp has the
next one too, and its shadow fades from the one into the other. All here is continuous in the view,
so nothing pops, and nothing need be remembered from the last frame.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..projections import Floats

SMALLEST = 32  # texels a side
_BLEND = 0.25  # the last part of a level, over which it fades into the next
_GRACE = 5.0  # levels past the last, for which a lamp keeps its shadow while memory is plentiful
_MOST_PRESSURE = 32.0
_TRIES, _ROUNDS = 16, 4

# A bound on a lamp's memory, over that of level 0. What it really takes goes down in steps; this
# has a slope everywhere, so that the pressure that fits a budget never jumps.
_KNOTS = np.array([level + part for level in range(16) for part in (0.25, 1.0)])
_BOUNDS = np.array([each / 4**level for level in range(16) for each in (2.0, 1.25)])
_FADE_KNOTS, _FADE_BOUNDS = np.array([0.0, 1.0, 2.0]), np.array([1.0, 0.8, 0.0])


class Demand(NamedTuple):
    """What some lamps ask for."""

    wanted: Floats  # the level at which a texel is about a pixel; it may be fractional, or below 0
    areas: Floats  # the memory at level 0, less for a lamp that is some way out of view
    last: int  # the coarsest level

    def fading(self, pressure: Floats | float) -> Floats:
        """From 0, where a shadow starts to fade, through 1, where it is gone."""
        grace = np.maximum(_GRACE - 2 * pressure, 0)
        return self.wanted + pressure - (self.last + 1 + grace)

    def bound(self, pressures: Floats) -> Floats:
        """The most memory that they take under each pressure."""
        pressures = pressures[:, None]
        levels = np.minimum(self.wanted + pressures, self.last + 1)
        kept = np.interp(self.fading(pressures), _FADE_KNOTS, _FADE_BOUNDS)
        return (np.interp(levels, _KNOTS, _BOUNDS) * kept) @ self.areas


def pressure_for(demands: Sequence[Demand], budget: float) -> float:
    """By how many levels all lamps must go down to fit."""

    def fits(pressures: Floats) -> NDArray[np.bool_]:
        return np.asarray(sum(demand.bound(pressures) for demand in demands)) <= budget

    if fits(np.zeros(1)).all():
        return 0.0
    low, step = 0.0, _MOST_PRESSURE
    for _ in range(_ROUNDS):
        step /= _TRIES
        low += step * np.count_nonzero(~fits(low + step * np.arange(1, _TRIES)))
    return float(low + step)


def levels_under(demand: Demand, pressure: float) -> tuple[NDArray[np.int64], Floats]:
    """For each lamp, (n, 2): its level and the next, and how much say each of them has.

    The second has that share of what the first leaves. Whatever is left then is lit.
    """
    exact = np.clip(demand.wanted + pressure, 0, demand.last)
    level = exact.astype(np.int64)
    say = np.minimum((level + 1 - exact) / _BLEND, 1.0)
    kept = np.clip(1 - demand.fading(pressure), 0, 1)
    return level[:, None] + (0, 1), np.column_stack([say * kept, say < 1])
