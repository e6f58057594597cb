"""New vertices on the same faces, as water, cloth and edited terrain have.

Only what depends on the positions is worked out again. The appearance, the order of the faces and
their clusters are kept; and so are the indices, while no crease comes or goes.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import trimesh

from ..core.errors import BadValueError
from ..geometry.clusters import cluster_boxes, fit_clusters
from ..geometry.hashing import hash_rows
from ..geometry.normals import Split, are_closed, face_outward, places_of
from ..geometry.triangles import Triangles
from .mesh_sources import NOT_FINITE, given_normals, is_flat, source_of
from .meshes import COLOR, SERIALS, Array, Mesh
from .vertex_arrays import centred, paint, size_of, split_of, vertex_rows, welded_corners

_LEAST_FACES = 512  # smaller meshes are prepared sooner, many at a time
_FIRST = np.zeros(1, np.int64)


def is_worth_reshaping(mesh: Mesh | None) -> bool:
    if mesh is None or mesh.primitive != "triangles" or mesh.deformer:
        return False
    return len(mesh.indices) >= 3 * _LEAST_FACES


class Reshaper:
    """What stays the same while the vertices of one geometry move. `mesh` is its present one."""

    def __init__(self, name: Hashable, geometry: trimesh.Trimesh, mesh: Mesh) -> None:
        source = source_of(name, geometry)
        assert source is not None
        self._source, self._mesh = source, mesh
        self._corners = source.faces.T.astype(np.int64, "C")
        self._places = self._firsts = self._corners[0, :0]
        self._is_closed = False
        self._layout: tuple[Array, Array] | None = None  # the split that `_mesh` was indexed for
        if mesh.clusters and mesh.face_order is not None:
            self._order = mesh.face_order.astype(np.int64)
            count = len(source.positions)
            clusters = np.arange(len(mesh.clusters.sink)).repeat(mesh.clusters.face_counts)
            pairs = np.unique(clusters * count + self._corners.take(self._order, 1))
            self._members = pairs % count  # each cluster's vertices
            self._member_starts = np.diff(pairs // count, prepend=-1).nonzero()[0]

    def reshape(self, geometry: trimesh.Trimesh) -> Mesh:
        world = np.asarray(geometry.vertices).T.copy()
        low, high = world.min(axis=1), world.max(axis=1)
        if not np.isfinite(high - low).all():
            raise BadValueError(f"the geometry {self._source.name!r} has {NOT_FINITE}")
        center, half = (low + high) / 2, (high - low) / 2
        positions, size = centred(world, center[:, None]), size_of(half)
        triangles = Triangles(positions / size, self._corners)
        self._weld(hash_rows(positions.T))
        normals = given_normals(geometry)
        source = self._source._replace(normals=normals, is_flat=is_flat(geometry, normals))
        split, old = split_of([source], triangles, self._places), self._mesh

        mesh = replace(old, center=center, half=half, serial=next(SERIALS), is_retired=False)
        mesh.vertices, mesh.is_reshaped = vertex_rows(positions, triangles, split, size), True
        mesh.is_flat = source.is_flat
        mesh.is_solid = self._is_closed and bool(face_outward(triangles, _FIRST)[0])
        if self._is_indexed_for(split):
            if old.has_colors or old.has_uv:
                mesh.vertices[:, COLOR.start :] = old.vertices[:, COLOR.start :]
            if "adjacency" in vars(old):
                mesh.adjacency = old.adjacency
        else:
            self._index(mesh, split)
        if old.clusters:
            boxes = cluster_boxes(positions, self._members, self._member_starts)
            starts = old.clusters.first_faces
            mesh.clusters = fit_clusters(triangles, size, self._order, starts, boxes)
        self._mesh, self._layout = mesh, (split.source, split.corners)
        return mesh

    def _weld(self, keys: Array) -> None:
        """Vertices at one position count as one, and seldom meet or part."""
        if len(self._places):
            distinct = keys.take(self._firsts)
            have_parted = (distinct.take(self._places) != keys).any()
            distinct.sort()
            if not (have_parted or (distinct[1:] == distinct[:-1]).any()):
                return
        self._places, self._layout = places_of(keys), None
        self._firsts = np.unique(self._places, return_index=True)[1]
        self._is_closed = bool(are_closed(self._corners, keys, _FIRST)[0])

    def _is_indexed_for(self, split: Split) -> bool:
        if self._layout is None or self._source.appearance.face_colors is not None:
            return False
        source, corners = self._layout
        has_same_faces = corners is split.corners or np.array_equal(corners, split.corners)
        return has_same_faces and np.array_equal(source, split.source)

    def _index(self, mesh: Mesh, split: Split) -> None:
        mesh.source = split.source.astype(np.int32)
        mesh.indices, mesh.welded = (
            corners.T.astype(np.uint32, "C").ravel()
            for corners in (split.corners, welded_corners(split, self._places))
        )
        paint(mesh, self._source.appearance)
        attributes = self._source.attributes
        mesh.attributes = {key: rows.take(mesh.source, 0) for key, rows in attributes.items()}
        if mesh.clusters:
            mesh.indices = mesh.indices.reshape(-1, 3).take(self._order, 0).ravel()
            if mesh.welded is not None:
                mesh.welded = mesh.welded.reshape(-1, 3).take(self._order, 0).ravel()
