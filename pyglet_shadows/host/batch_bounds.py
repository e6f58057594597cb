"""A box around a batch, which holds still while the batch and the camera move."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..geometry.boxes import Boxes
from ..geometry.projections import Floats

_NEAR = 0.25  # of its size
_MARGIN = 0.125  # of its size, on a side that has had to move
_SLACK = 3.0  # a box that is so many times too large…
_PATIENCE = 120  # …for so many frames is fitted again


class BatchBounds:
    """The game's own word; or else the vertices, while they agree with the depth; or the depth.

    Attributes:
        box: None where the batch may be anywhere.
        seen: Around the parts that the eye may see.
    """

    def __init__(self, declared: Boxes | None) -> None:
        self.box, self._is_declared = declared, declared is not None
        self.seen: Boxes | None = None
        self.trusts_vertices = declared is None
        self._parts: Boxes | None = None
        self._frames_too_large = 0

    @property
    def is_whole(self) -> bool:
        """False where `box` holds only what the eye has seen."""
        return self._is_declared or self._parts is not None

    def from_vertices(self, parts: Boxes | None) -> None:
        if (self._parts is None) != (parts is None):
            self.box = None
        self._parts = parts
        if parts is not None:
            self._enclose(parts)

    def from_depth(self, measure: Callable[[], Boxes], eye: Floats, is_check: bool) -> None:
        """`measure` costs a draw and a wait, so it is called only where it can tell something."""
        self.seen = parts = self._parts
        if parts is not None and self.box is not None:
            # From afar one map serves. From nearby, what is really near decides on the cascades.
            is_near = parts.distances(eye).min() < _NEAR * math.dist(*self.box.bounds())
            if not (is_near or is_check):
                return
            if _all_touch(seen := measure(), parts):
                self.seen = seen if is_near and seen.size else parts
                return
            self.box, self._parts, self.trusts_vertices = None, None, False
        elif not self._is_declared:
            seen = measure()
        else:
            return
        self.seen = seen if seen.size else None
        if seen.size:
            self._enclose(seen)

    def _enclose(self, parts: Boxes) -> None:
        low, high = parts.bounds()
        if self.box is not None:
            old_low, old_high = self.box.bounds()
            is_too_large = math.dist(old_low, old_high) > _SLACK * math.dist(low, high)
            self._frames_too_large = (self._frames_too_large + 1) * is_too_large
            if self._frames_too_large < _PATIENCE:
                rounding, margin = 1e-9 * (old_high - old_low).max(), _MARGIN * (high - low)
                is_under, is_over = low < old_low - rounding, high > old_high + rounding
                if not (is_under | is_over).any():
                    return
                low = np.where(is_under, low - margin, old_low)
                high = np.where(is_over, high + margin, old_high)
        self.box = Boxes.between(low, high)


def _all_touch(seen: Boxes, parts: Boxes) -> bool:
    """Whether each box that was seen meets one of the parts."""
    parts = parts if parts.size <= 256 else parts.merged()
    gaps = np.abs(seen.center[:, :, None] - parts.center[:, None]) - seen.half[:, :, None]
    meets = np.logical_and.reduce(gaps <= parts.half[:, None] * 1.001)
    return bool(np.logical_or.reduce(meets, axis=1).all())
