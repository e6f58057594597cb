"""The shape of blob shadows, and which things are too much like a ground to have one."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .boxes import Boxes
from .normals import normalized
from .projections import Floats, frame_facing

_SPANNING = 0.9  # of the scene's width
_LOW, _FLAT = 0.5, 0.2  # heights, over a thing's own length and width


class Bodies(NamedTuple):
    """Groups of ellipsoids. Those of one group follow each other."""

    centers: Floats  # (m, 3)
    radii: Floats  # (m, 3, 3): columns
    starts: NDArray[Any]  # (n,) each group's first

    def extents(self, axes: Floats) -> tuple[Floats, Floats]:
        """Each group's middle, and its half size along the rows of its (n, 3, 3) axes."""
        own = np.repeat(axes, np.diff(self.starts, append=len(self.centers)), axis=0)
        middle = np.einsum("mij,mj->mi", own, self.centers)
        half = np.linalg.norm(own @ self.radii, axis=2)
        low = np.minimum.reduceat(middle - half, self.starts)
        high = np.maximum.reduceat(middle + half, self.starts)
        return np.einsum("nij,ni->nj", axes, (low + high) / 2), (high - low) / 2


def turned_with(nodes: Floats, rays: Floats) -> Floats:
    """(n, 3, 3) rows right, top and ray: a picture seen along the ray, x to its right.

    Args:
        nodes: (n, 3, 3), whose columns are each node's axes.
        rays: (n, 3) unit vectors.
    """
    candidates = np.concatenate([nodes, np.broadcast_to(np.eye(3), nodes.shape)], axis=2)
    candidates = normalized(candidates.swapaxes(1, 2))
    tops = np.cross(candidates, rays[:, None])
    # A node that has rolled its x axis along the ray, or has no size, takes the next axis.
    first_usable = (np.linalg.norm(tops, axis=2) > 0.1).argmax(axis=1)
    top = normalized(tops[np.arange(len(tops)), first_usable])
    return np.stack([np.cross(rays, top), top, rays], axis=1)


def are_ground_like(boxes: Boxes, up: Floats) -> NDArray[np.bool_]:
    """Those that span the scene like terrain and walls, or lie flat on its bottom like tiles."""
    level = boxes.seen_from(frame_facing(-up), np.zeros(3))
    low, high = level.bounds()
    spans = 2 * level.half[:2] >= _SPANNING * (high - low)[:2, None]
    is_low = level.half[2] < _LOW * level.half[:2].max(axis=0)
    is_room = spans.all(axis=0) & (boxes.size > 1)
    is_tile = level.high[2] - low[2] <= 2 * _FLAT * level.half[:2].min(axis=0)
    return (spans.any(axis=0) & is_low) | is_room | is_tile
