"""A box around a batch, which holds still while the batch and the camera move."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..geometry.boxes import Boxes

_MARGIN = 0.125  # of its size, on a side that has had to move
_SLACK = 3.0  # a box that is so many times too large…
_PATIENCE = 120  # …for so many frames is fitted again


class BatchBounds:
    """The game's own word; or else the vertices, while they agree with the depth; or the depth.

    Attributes:
        box: None where the batch may be anywhere.
        seen: Around the parts that the eye may see.
        is_whole: False where `box` holds only what the eye has seen.
    """

    def __init__(self, declared: Boxes | None) -> None:
        self.box = self._declared = declared
        self.seen: Boxes | None = None
        self.is_whole = declared is not None
        self.trusts_vertices = declared is None
        self._frames_too_large = 0

    def from_vertices(self, parts: Boxes | None) -> None:
        if self._declared is None:
            if self.is_whole != (parts is not None):
                self.box, self.seen, self.is_whole = None, None, parts is not None
            if parts is not None:
                self._enclose(parts)

    def from_depth(self, measure: Callable[[], Boxes], is_check: bool) -> None:
        """`measure` costs a draw, so bounds that are known are held against it only in a check."""
        if self._declared is not None or (self.is_whole and not is_check):
            return
        seen = measure()
        if self.is_whole and self.seen is not None:
            if _all_touch(seen, self.seen):
                return
            self.box, self.is_whole, self.trusts_vertices = None, False, False
        if seen.size:
            self._enclose(seen)

    def _enclose(self, parts: Boxes) -> None:
        self.seen, (low, high) = parts, parts.bounds()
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
