"""Which side of a smooth surface the light is on, where it grazes the facets.

A grazing ray may dip through a facet and back without ever leaving the surface that the normals
describe. `project_shadows` forgives such crossings. Counting them keeps that light from showing
under a sheet, or inside a shell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, least
from .inputs import MAX_TRIANGLES
from .pairing import candidate_pairs
from .shadows import centered
from .volumes import area_vectors, catches_light, homogeneous, shadow_volumes, towards, turned_to

EITHER, FRONT, BACK = 0, 1, -1

# Barycentric. The probes are drawn in unevenly, so that none lies on an edge or on its shadow.
_CORNERS, _MIDPOINTS = np.eye(3), (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2
_PROBES = 0.97 * np.vstack([_CORNERS, _MIDPOINTS, np.full(3, 1 / 3)]) + (0.009, 0.0097, 0.0113)
_QUARTERS = np.vstack([_CORNERS, _MIDPOINTS])[[[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]]
_MOST_QUARTERINGS = 3


class Grazing(NamedTuple):
    """Faces in their order, some of them in pieces.

    Attributes:
        source: The face that each is a piece of.
        sides: The side that the light can reach. It is `EITHER` for those without a setback.
    """

    triangles: Floats
    setbacks: Floats
    source: Ints
    sides: NDArray[np.int8]


def graze(triangles: Floats, light: Floats, setbacks: Floats, surfaces: Ints) -> Grazing:
    """The side changes only where a sheet's border throws its shadow. Faces are cut up there.

    Args:
        surfaces: From `find_surfaces` for the smooth faces that cast, and −1 for the others.
    """
    source, sides = np.arange(len(triangles)), np.zeros(len(triangles), np.int8)
    if not setbacks.any():
        return Grazing(triangles, setbacks, source, sides)
    local, light, origin, tolerance = centered(triangles, light)
    is_exposed = catches_light(light, local, tolerance)
    is_open = setbacks.any(axis=(1, 2)) & is_exposed
    casters = np.flatnonzero(np.isin(surfaces, surfaces[is_open]) & is_exposed)
    poll = _Poll(local[casters], setbacks[casters], surfaces[casters], light, tolerance)
    for cuts_left in range(_MOST_QUARTERINGS, -1, -1):
        front, back = poll.votes(triangles[is_open] - origin, surfaces[source[is_open]])
        sides[is_open] = np.where(front > back, FRONT, BACK)
        is_open[is_open] = (front > 0) & (back > 0)
        counts = np.where(is_open, len(_QUARTERS), 1)
        if not (cuts_left and len(source) < counts.sum() <= MAX_TRIANGLES):
            break
        triangles, setbacks = (_quartered(each, is_open, counts) for each in (triangles, setbacks))
        source, sides, is_open = source.repeat(counts), sides.repeat(counts), is_open.repeat(counts)
    return Grazing(triangles, setbacks, source, sides)


def _quartered(corners: Floats, chosen: Bools, counts: Ints) -> Floats:
    pieces = corners.repeat(counts, axis=0)
    pieces[chosen.repeat(counts)] = (_QUARTERS @ corners[chosen, None]).reshape(-1, 3, 3)
    return pieces


class _Poll:
    """Counts the casters that rays from faces' probes cross, on the faces' own surfaces."""

    def __init__(
        self, casters: Floats, setbacks: Floats, surfaces: Ints, light: Floats, tolerance: float
    ) -> None:
        self._surfaces, self._light, self._tolerance = surfaces, light, tolerance
        self._turned = turned_to(light, casters)
        moved_caps = shadow_volumes(light, turned_to(light, casters + setbacks))[:, 3:]
        self._planes = np.concatenate([shadow_volumes(light, self._turned), moved_caps], axis=1)
        self._relevant = np.arange(len(casters))

    def votes(self, faces: Floats, surfaces: Ints) -> tuple[Ints, Ints]:
        """How many of each face's probes have the light on its front, and on its back.

        The next call must be for pieces of those that have both.
        """
        light, relevant = self._light, self._relevant
        probes = homogeneous(_PROBES @ faces).swapaxes(1, 2)
        forgiven, blockers = np.zeros((2, len(faces), len(_PROBES)), np.int64)
        pairs, casters = [np.empty((2, 0), np.int64)], self._turned[relevant]
        for face, nth in candidate_pairs(light, turned_to(light, faces), casters, self._tolerance):
            is_own = surfaces[face] == self._surfaces[relevant[nth]]
            face, caster = face[is_own], relevant[nth[is_own]]
            depths = (self._planes[caster] @ probes[face]).swapaxes(1, 2)
            pair, probe = np.nonzero(least(depths[..., :4]) > self._tolerance)
            is_far = depths[pair, probe, 4] > 0
            np.add.at(forgiven, (face[pair], probe), ~is_far)
            np.add.at(blockers, (face[pair], probe), is_far)
            pairs.append(np.array([face, caster]))

        # Light that is blocked anyway has no say, unless it is at every probe.
        has_say = (blockers == 0) | blockers.all(axis=1, keepdims=True)
        facing = (area_vectors(faces) * towards(light, faces[:, 0])).sum(axis=1)
        is_on_front = (facing > 0)[:, None] == (forgiven % 2 == 0)
        front, back = (has_say & is_on_front).sum(axis=1), (has_say & ~is_on_front).sum(axis=1)
        face, caster = np.concatenate(pairs, axis=1)
        self._relevant = np.unique(caster[((front > 0) & (back > 0))[face]])
        return front, back
