"""What shading needs to know of triangle meshes, in time linear in their size."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .hashing import hash_rows, scramble

Array = NDArray[Any]

CREASE = math.radians(40)  # faces that meet at a larger angle keep their edge sharp
_MOST_NEIGHBOURS = 64  # at a sharp vertex with more faces, each keeps its own normal


def normalized(vectors: Array) -> Array:
    """Rows at length 1. Zero rows stay zero."""
    length = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors / np.where(length > 0, length, 1)


def crease_normals(positions: Array, faces: Array, places: Array) -> tuple[Array, Array, Array]:
    """Normals that are smooth across shallow edges and split at creases.

    Args:
        positions: (v, 3).
        faces: (f, 3) indices.
        places: (v,) indices, equal for vertices that count as one point of the surface.

    Returns:
        For each new vertex the old one that it copies, and its normal; then the new faces.
    """
    face_normals, weights = _corner_weights(positions, faces)
    place, vertex = places.take(faces.ravel()), faces.ravel()
    facing = np.repeat(face_normals, 3, axis=0)
    count = int(places.max()) + 1
    sums = [np.bincount(place, facing[:, axis] * weights, count) for axis in range(3)]
    smooth = normalized(np.column_stack(sums)).astype(np.float32)

    agreement = np.einsum("ij,ij->i", smooth.take(place, 0), facing)
    is_sharp = np.zeros(count, bool)
    is_sharp[place[(agreement < math.cos(CREASE / 2)) & (weights > 0)]] = True
    sharp = np.flatnonzero(is_sharp.take(place))
    sharp = sharp[np.argsort(place[sharp], kind="stable")]
    split = _sum_similar(place[sharp], facing.take(sharp, 0), weights[sharp])

    # Corners of one vertex that came out alike share a new vertex.
    key = hash_rows(split + np.float32(0)) + scramble(vertex[sharp].astype(np.uint64))
    _, first, shared = np.unique(key, return_index=True, return_inverse=True)
    kept = np.flatnonzero(~is_sharp.take(places))
    source = np.concatenate([kept, vertex[sharp[first]]])
    normals = np.concatenate([smooth.take(places[kept], 0), split.take(first, 0)])
    order = np.argsort(source, kind="stable")
    rank = np.empty(len(order), np.int64)
    rank[order] = np.arange(len(order))
    renumbered = np.zeros(len(positions), np.int64)
    renumbered[kept] = rank[: len(kept)]
    corners = renumbered.take(vertex)
    corners[sharp] = rank[len(kept) + shared]
    return source[order], normals.take(order, 0), corners.reshape(-1, 3)


def flat_normals(positions: Array, faces: Array) -> tuple[Array, Array, Array]:
    """As crease_normals, but every face keeps its own."""
    facing = np.repeat(_corner_weights(positions, faces)[0], 3, axis=0) + np.float32(0)
    keys = faces.ravel().astype(np.uint64) << np.uint64(36) | hash_rows(facing) >> np.uint64(28)
    _, first, corners = np.unique(keys, return_index=True, return_inverse=True)
    return faces.ravel()[first], facing.take(first, 0), corners.reshape(-1, 3)


def _corner_weights(positions: Array, faces: Array) -> tuple[Array, Array]:
    """Face normals, and each corner's angle × area: a small bevel does not bend a large face."""
    corners = positions.take(faces, 0)
    edges = corners.take([1, 2, 0], 1) - corners
    crosses = np.cross(edges[:, 0], edges[:, 1])
    area = np.sqrt(np.einsum("ij,ij->i", crosses, crosses))[:, None]
    angles = np.arctan2(area, -np.einsum("ijk,ijk->ij", edges, edges.take([2, 0, 1], 1)))
    return crosses / np.where(area > 0, area, 1), (angles * area).ravel()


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


def bulges(positions: Array, normals: Array, faces: Array) -> Array:
    """For each vertex, how far the smooth surface that its normal implies lies off its faces.

    A chord e of a circle of radius r drops e²/2r below the tangent at its end, and the middle
    of a triangle of such chords lies a third of that inside the sphere.
    """
    result = np.zeros(len(positions), np.float32)
    corners = positions.take(faces, 0)
    for corner in range(3):
        normal = normals.take(faces[:, corner], 0)
        heights = np.einsum("ijk,ik->ij", corners, normal)
        own, after, before = (heights[:, (corner + step) % 3] for step in range(3))
        np.maximum.at(result, faces[:, corner], (own - np.minimum(after, before)) / 3)
    return result


def are_solid(positions: Array, faces: Array, keys: Array, first_faces: Array) -> Array:
    """For meshes laid end to end: is each one closed, with its faces turned outward?

    In a closed mesh every edge is matched by one that runs the other way, so any antisymmetric
    function of the two ends sums to zero. With hashed ends, that takes no sorting.
    """
    here, twisted = keys.take(faces), scramble(keys).take(faces)
    terms = here * twisted.take([1, 2, 0], 1) - twisted * here.take([1, 2, 0], 1)
    closed = np.add.reduceat(terms.ravel(), first_faces * 3) == 0
    a, b, c = (positions.take(faces[:, corner], 0) for corner in range(3))
    volumes = np.einsum("ij,ij->i", np.cross(a, b), c).astype(np.float64)
    return closed & (np.add.reduceat(volumes, first_faces) > 0)
