"""What shading needs to know of triangle meshes, in time linear in their size."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .hashing import hash_rows, scramble
from .triangles import Triangles, dots, gathered

Array = NDArray[Any]

CREASE = math.radians(40)  # faces that meet at a larger angle keep their edge sharp
_MOST_NEIGHBOURS = 64  # at a sharp vertex with more faces, each keeps its own normal


def normalized(vectors: Array) -> Array:
    """Rows at length 1. Zero rows stay zero."""
    length = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors / np.where(length > 0, length, 1)


class Split(NamedTuple):
    """A mesh's vertices, repeated where they need several normals.

    Attributes:
        source: For each new vertex, the old one that it copies. It never falls.
        normals: (3, v), of the new vertices.
        corners: (3, f), the faces of the new vertices.
        at_corners: For each of the three corners, the (3, f) normals there.
    """

    source: Array
    normals: Array
    corners: Array
    at_corners: list[Array]

    @classmethod
    def of(cls, source: Array, normals: Array, corners: Array) -> Split:
        return cls(source, normals, corners, [gathered(normals, corner) for corner in corners])


def crease_normals(triangles: Triangles, places: Array) -> Split:
    """Normals that are smooth across shallow edges and split at creases.

    Args:
        places: (v,) indices, equal for vertices that count as one point of the surface. They are
            numbered in the order of their first vertices.
    """
    corners, facing, weights = triangles.corners, triangles.normals, triangles.corner_weights()
    count = int(places.max()) + 1
    place = corners if count == len(places) else places.take(corners)
    sums = np.array([np.bincount(place.ravel(), (weights * n).ravel(), count) for n in facing])
    smooth = (sums / np.maximum(np.sqrt(dots(sums, sums)), 1e-300)).astype(np.float32)
    at_corners = [gathered(smooth, each) for each in place]

    is_sharp = np.zeros(count, bool)
    for normals, each, weight in zip(at_corners, place, weights, strict=True):
        bent = (dots(normals, facing) < math.cos(CREASE / 2)).nonzero()[0]
        is_sharp[each[bent[weight[bent] > 0]]] = True
    if not is_sharp.any():
        return Split(np.arange(len(places)), gathered(smooth, places), corners, at_corners)
    sharp = is_sharp.take(place).ravel().nonzero()[0]
    sharp = sharp[np.argsort(place.take(sharp), kind="stable")]
    turns, faces = np.divmod(sharp, corners.shape[1])
    split = _sum_similar(place.take(sharp), facing.T[faces], weights.take(sharp))
    for turn, normals in enumerate(at_corners):
        normals[:, faces[turns == turn]] = split[turns == turn].T

    # Corners of one vertex that came out alike share a new vertex.
    first, shared = _distinct(corners.take(sharp), split)
    kept = np.flatnonzero(~is_sharp.take(places))
    source = np.concatenate([kept, corners.take(sharp[first])])
    normals = np.hstack([gathered(smooth, places[kept]), split[first].T])
    order = np.argsort(source, kind="stable")
    rank = np.empty(len(order), np.int64)
    rank[order] = np.arange(len(order))
    renumbered = np.zeros(len(places), np.int64)
    renumbered[kept] = rank[: len(kept)]
    corners = renumbered.take(corners)
    corners.put(sharp, rank[len(kept) + shared])
    return Split(source[order], gathered(normals, order), corners, at_corners)


def unsplit_normals(triangles: Triangles, count: int) -> Split:
    """For a mesh that is shaded flat, and so needs no more: each vertex takes one face's normal."""
    normals = np.zeros((3, count), np.float32)
    for corner in triangles.corners:
        normals[:, corner] = triangles.normals
    return Split(np.arange(count), normals, triangles.corners, [triangles.normals] * 3)


def _distinct(vertices: Array, normals: Array) -> tuple[Array, Array]:
    """One corner for each pair of a vertex and a normal, by vertex; and each corner's pair."""
    hashes = hash_rows(normals + np.float32(0)) >> np.uint64(28)
    keys = vertices.astype(np.uint64) << np.uint64(36) | hashes
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def places_of(keys: Array) -> Array:
    """Equal numbers for equal keys, in the order in which they first occur."""
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    is_first = np.zeros(len(keys), bool)
    is_first[firsts] = True
    return (is_first.cumsum() - 1)[firsts][places]


def _sum_similar(place: Array, facing: Array, weights: Array) -> Array:
    """For corners sorted by place, the mean normal of those at the same place within CREASE."""
    starts = np.flatnonzero(np.diff(place, prepend=-1))
    sizes = np.diff(starts, append=len(place))
    result = facing.copy()
    for size in np.unique(sizes[sizes <= _MOST_NEIGHBOURS]):
        groups = starts[sizes == size]
        for chunk in np.array_split(groups, 1 + len(groups) * size**2 // 2**22):
            members = chunk[:, None] + np.arange(size)
            normals = facing.take(members, 0)
            similar = normals @ normals.transpose(0, 2, 1) > math.cos(CREASE)
            result[members] = normalized(similar * weights.take(members)[:, None] @ normals)
    return result


def bulges(triangles: Triangles, split: Split) -> Array:
    """For each new vertex, how far the smooth surface that its normal implies lies off its faces.

    A chord e of a circle of radius r drops e²/2r below the tangent at its end, and the middle
    of a triangle of such chords lies a third of that inside the sphere. In a hollow it lies as far
    outside, where it shadows its own corners.
    """
    result, edges = np.zeros(len(split.source), np.float32), triangles.edges
    for turn, normals in enumerate(split.at_corners):
        drops = np.maximum(abs(dots(normals, edges[turn])), abs(dots(normals, edges[turn - 1])))
        np.maximum.at(result, split.corners[turn], drops)
    return result / 3


def are_closed(corners: Array, keys: Array, first_faces: Array) -> Array:
    """For meshes laid end to end, with a hash of each vertex's position.

    In a closed mesh every edge is matched by one that runs the other way, so any antisymmetric
    function of the two ends sums to zero. With hashed ends, that takes no sorting.
    """
    here, twisted = keys.take(corners), scramble(keys).take(corners)
    terms = sum(
        here[turn - 1] * twisted[turn] - twisted[turn - 1] * here[turn] for turn in range(3)
    )
    return np.add.reduceat(terms, first_faces) == 0


def face_outward(triangles: Triangles, first_faces: Array) -> Array:
    """For closed meshes laid end to end: is each one's volume positive?"""
    return np.add.reduceat(triangles.offsets * triangles.areas, first_faces, dtype=np.float64) > 0
