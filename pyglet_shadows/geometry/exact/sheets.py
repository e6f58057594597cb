"""Proving a region wholly dark without clipping anything.

Appel 1967, "The notion of quantitative invisibility and the machine rendering of solids": what
hides a point can change only at a contour. Casters that continue one another across shared edges,
as the light sees them, form a sheet. A sheet that covers one point of a region, and has no contour
in it, covers it all. That settles most backs of closed bodies, yet trusts no winding.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, least


class Sheets(NamedTuple):
    """How casters join up."""

    label: Ints  # (n,): equal for the faces of one sheet
    contours: Bools  # (n, 4): the planes of a face's shadow volume at which its sheet may end

    def take(self, faces: Ints) -> Sheets:
        return Sheets(self.label[faces], self.contours[faces])


def find_sheets(turned: Floats) -> Sheets:
    """Join triangles that are all wound the same way round as the light sees them."""
    start = _vertex_ids(turned.reshape(-1, 3)).reshape(-1, 3)
    end = np.roll(start, -1, axis=1)
    forward, backward = (start * start.size + end).ravel(), (end * start.size + start).ravel()
    # A neighbour that runs along the edge the other way lies on its other side.
    order = np.argsort(forward)
    twin = order[np.searchsorted(forward[order], backward) % max(len(order), 1)]
    joined = forward[twin] == backward

    label = _components(len(turned), np.flatnonzero(joined) // 3, twin[joined] // 3)
    # A shadow always ends where its caster passes through the receiver.
    return Sheets(label, np.column_stack([~joined.reshape(-1, 3), np.ones(len(turned), bool)]))


def find_surfaces(triangles: Floats) -> Ints:
    """A number for each triangle, equal for those that hang together by their corners."""
    corners = _vertex_ids(triangles.reshape(-1, 3)).reshape(-1, 3)
    roots = _components(corners.size, corners[:, :2].ravel(), corners[:, 1:].ravel())
    return roots[corners[:, 0]]


def covered_regions(region: Ints, depths: Floats, sheets: Sheets) -> Ints:
    """The convex regions that a single sheet provably covers.

    Args:
        region: (m,) the region of each shadow. A region comes with all shadows that touch it.
        depths: (m, 4, corners) how far inside each of the shadow's planes its region's corners lie.
        sheets: Those of each shadow's caster.
    """
    interrupted = ((least(depths) < 0) & sheets.contours).any(axis=1)
    covers_middle = least(depths.sum(axis=2)) >= 0
    group = region * (sheets.label.max(initial=0) + 1) + sheets.label
    return np.unique(region[covers_middle & ~np.isin(group, group[interrupted])])


def _vertex_ids(points: Floats) -> Ints:
    """A number for each point, the same for equal points."""
    order = np.lexsort(points.T)
    ids = np.zeros(len(points), np.int64)
    ids[order[1:]] = np.cumsum(np.diff(points[order], axis=0).any(axis=1))
    return ids


def _components(count: int, first: Ints, second: Ints) -> Ints:
    """The lowest node connected to each node, by hooking and pointer jumping."""
    root = np.arange(count, dtype=np.int64)
    while (apart := root[first] != root[second]).any():
        first, second = first[apart], second[apart]
        ends = root[first], root[second]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while (root != (above := root[root])).any():
            root = above
    return root
