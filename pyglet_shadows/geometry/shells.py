"""Meshes that lie around something: skies, and the bulbs of lamps. They need not be closed."""

from __future__ import annotations

import numpy as np

from .projections import Floats

_HOLLOW = 0.5  # of a shell's box, from the middle out, that holds none of its faces


def is_hollow(triangles: Floats, half: Floats) -> bool:
    """Whether (t, 3, 3) triangles, centred in a box of that half size, line it like a dome."""
    if half.min() <= 0.05 * half.max():
        return False
    is_empty = (np.linalg.norm(triangles.mean(axis=1) / half, axis=1) > _HOLLOW).all()
    return bool(is_empty) and Surroundings(triangles).enclose(np.zeros(3), open_sides=2)


class Surroundings:
    """Triangles, ready for many rays along the axes."""

    def __init__(self, triangles: Floats) -> None:
        self._triangles = triangles
        self._low, self._high = triangles.min(axis=1).T.copy(), triangles.max(axis=1).T.copy()

    def enclose(self, point: Floats, open_sides: int = 0) -> bool:
        """Whether rays meet them in all six directions but `open_sides`.

        Two more may be open if the others meet faces from behind, as in a lantern's glass. Those
        that meet them from the front, as in a street, are outside.
        """
        within = (self._low <= point[:, None]) & (point[:, None] <= self._high)
        hits = backs = 0
        for axis in range(3):
            crossed = self._triangles[within[axis - 1] & within[axis - 2]] - point
            x, y, z = (crossed[..., axis + turn - 3].T for turn in (1, 2, 0))
            weights = x[[1, 2, 0]] * y[[2, 0, 1]] - y[[1, 2, 0]] * x[[2, 0, 1]]
            areas = weights.sum(axis=0)
            is_hit = (weights * areas >= 0).all(axis=0) & (areas != 0)
            distances = (weights * z).sum(axis=0)[is_hit] / areas[is_hit]
            for way in (-1, 1):
                ahead = np.where(way * distances > 0, way * distances, np.inf)
                if np.isfinite(ahead).any():
                    hits += 1
                    backs += int(way * areas[is_hit][ahead.argmin()] > 0)
        return hits >= 6 - open_sides or backs >= 4
