"""The steps from a source's positions to a mesh's vertices. Positions are (3, v).

A mesh that is prepared and one that is reshaped both take these, and so come out alike to the bit.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..geometry.hashing import hash_rows, scramble
from ..geometry.normals import Split, bulges, crease_normals, normalized, unsplit_normals
from ..geometry.triangles import Triangles, gathered
from .appearance import Appearance
from .mesh_sources import MeshSource
from .meshes import BULGE, COLOR, NORMAL, POSITION, UV, WORDS, Array, Mesh


def centred(positions: Array, center: Array) -> Array:
    """As float32, and with no −0, so that equal positions have equal bits."""
    return (positions - center).astype(np.float32) + np.float32(0)


def size_of(half: Array) -> Array:
    """What to divide a mesh's positions by, to bring it to unit size."""
    return np.maximum(half.max(axis=0), 1e-30).astype(np.float32)


def split_of(group: Sequence[MeshSource], triangles: Triangles, places: Array) -> Split:
    """For sources that lie end to end, and that all came with normals or all without."""
    if group[0].is_flat:
        return unsplit_normals(triangles, len(places))
    if group[0].normals is None:
        return crease_normals(triangles, places)
    given = np.concatenate([np.asarray(source.normals, np.float32) for source in group])
    normals = normalized(np.nan_to_num(given, copy=False, posinf=0, neginf=0))
    missing = np.einsum("ij,ij->i", normals, normals) == 0
    if missing.any():
        copied, made, *_ = crease_normals(triangles, places)
        normals[copied[missing[copied]]] = made.T[missing[copied]]
    if len(places) == places.max() + 1:
        return Split.of(np.arange(len(places)), normals.T.copy(), triangles.corners)
    # Files often repeat a vertex for each of its faces. Those that are alike in all ways are one.
    is_painted = [
        s.appearance.uv is not None
        or s.appearance.vertex_colors is not None
        or bool(s.attributes or s.deformation)
        for s in group
    ]
    distinct = np.repeat(is_painted, [len(source.positions) for source in group])
    salts = np.where(distinct, np.arange(len(places)) + len(places), places).astype(np.uint64)
    keys = hash_rows(normals + np.float32(0), scramble(salts))
    _, firsts, twins = np.unique(keys, return_index=True, return_inverse=True)
    kept = np.sort(firsts)
    corners = np.searchsorted(kept, firsts).take(twins).take(triangles.corners)
    return Split.of(kept, normals.take(kept, 0).T.copy(), corners)


def vertex_rows(positions: Array, triangles: Triangles, split: Split, sizes: Array) -> Array:
    """With no colours or uv yet. `sizes` take the triangles' positions to these."""
    rows = np.zeros((len(split.source), WORDS), np.float32)
    columns = (*gathered(positions, split.source), *split.normals, bulges(triangles, split) * sizes)
    words = (*range(WORDS)[POSITION], *range(WORDS)[NORMAL], BULGE)
    for word, column in zip(words, columns, strict=True):
        rows[:, word] = column
    return rows


def welded_corners(split: Split, places: Array) -> Array:
    """The faces again, with the first of the new vertices at each place."""
    place = places.take(split.source)
    first_at = np.empty(places.max() + 1, np.int64)
    first_at[place[::-1]] = np.arange(len(place))[::-1]
    return first_at.take(place).take(split.corners)


def paint(mesh: Mesh, appearance: Appearance) -> None:
    """Fill in the colours and uv."""
    if appearance.uv is not None:
        mesh.vertices[:, UV], mesh.has_uv = appearance.uv[mesh.source], True
    if appearance.face_colors is not None:
        corners = len(mesh.indices) // len(appearance.face_colors)
        colors = np.repeat(appearance.face_colors, corners, axis=0)
        mesh.vertices, mesh.source = mesh.vertices[mesh.indices], mesh.source[mesh.indices]
        mesh.indices, mesh.welded = np.arange(len(colors), dtype=np.uint32), None
    elif appearance.vertex_colors is not None:
        colors = appearance.vertex_colors[mesh.source]
    else:
        return
    mesh.vertices[:, COLOR] = np.ascontiguousarray(colors, np.float16).view(np.float32)
    mesh.has_colors, mesh.has_alpha = True, bool(colors[:, 3].min() < 1)
