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


def graze(triangles: Floats, light: Floats, setbacks: Floats, casts: Bools) -> Grazing:
    """The side changes only where a sheet's border throws its shadow. Faces are cut up there."""
    source, sides = np.arange(len(triangles)), np.zeros(len(triangles), np.int8)
    is_open = np.asarray(setbacks.any(axis=(1, 2)))
    for cuts_left in range(_MOST_QUARTERINGS, -1, -1):
        front, back = _votes(triangles, light, setbacks, casts[source], is_open)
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


def _votes(
    world: Floats, light: Floats, setbacks: Floats, casts: Bools, chosen: Bools
) -> tuple[Ints, Ints]:
    """For each chosen face, how many of its probes have the light on its front and on its back."""
    triangles, light, _, tolerance = centered(world, light)
    is_exposed = catches_light(light, triangles, tolerance)
    faces, casters = np.flatnonzero(chosen & is_exposed), np.flatnonzero(casts & is_exposed)
    probed, turned = turned_to(light, triangles[faces]), turned_to(light, triangles[casters])
    volumes = shadow_volumes(light, turned)
    moved_caps = shadow_volumes(light, turned_to(light, (triangles + setbacks)[casters]))[:, 3:]
    probes = homogeneous(_PROBES @ triangles[faces]).swapaxes(1, 2)

    crossings, blockers = np.zeros((2, len(faces), len(_PROBES)), np.int64)
    for nth, caster in candidate_pairs(light, probed, turned, tolerance):
        is_crossed = least((volumes[caster] @ probes[nth]).swapaxes(1, 2)) > tolerance
        np.add.at(crossings, nth, is_crossed)
        np.add.at(blockers, nth, is_crossed & ((moved_caps[caster] @ probes[nth])[:, 0] > 0))

    # Light that is blocked anyway has no say, unless it is at every probe.
    has_say = (blockers == 0) | blockers.all(axis=1, keepdims=True)
    facing = (area_vectors(triangles[faces]) * towards(light, triangles[faces, 0])).sum(axis=1)
    is_on_front = (facing > 0)[:, None] == (crossings % 2 == 0)
    front, back = np.zeros((2, len(world)), np.int64)
    front[faces], back[faces] = ((has_say & on).sum(axis=1) for on in (is_on_front, ~is_on_front))
    return front[chosen], back[chosen]
