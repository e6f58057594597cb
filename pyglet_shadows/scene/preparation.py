"""trimesh geometry into meshes. Small ones are worked on together, end to end."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import trimesh

from ..animation.deformer import Deformer, motion_keys
from ..core.errors import BadValueError, ShadowsWarning
from ..geometry.clusters import LEAST_FACES, cluster_boxes, fit_clusters, sort_faces
from ..geometry.hashing import hash_rows, scramble
from ..geometry.normals import are_closed, face_outward, places_of
from ..geometry.triangles import Triangles
from .appearance import Appearance, appearance_of
from .mesh_sources import LACKS_VERTICES, NOT_FINITE, MeshSource, naming, source_of
from .meshes import POSITION, WORDS, Array, Mesh
from .vertex_arrays import centred, paint, size_of, split_of, vertex_rows, welded_corners

_FACES_TOGETHER = 100_000  # enough to hide NumPy's overhead, few enough to stay in the cache


def prepare_meshes(geometries: Sequence[tuple[Hashable, Any]]) -> list[Mesh | None]:
    """For each name and geometry, its mesh; or None if it has nothing to draw."""
    meshes: dict[int, Mesh | None] = {}
    alike: dict[tuple[bool, bool], dict[int, MeshSource]] = {}
    for index, (name, geometry) in enumerate(geometries):
        if isinstance(geometry, trimesh.Trimesh):
            if source := source_of(name, geometry):
                alike.setdefault((source.normals is None, source.is_flat), {})[index] = source
        elif isinstance(geometry, (trimesh.PointCloud, trimesh.path.path.Path)):
            meshes[index] = _points_or_lines(name, geometry)
        else:
            message = f"the geometry {name!r} is a {type(geometry).__name__}, which is not drawn"
            warnings.warn(message, ShadowsWarning, stacklevel=2)
    for sources in alike.values():
        made = chain.from_iterable(map(_triangle_meshes, _groups(list(sources.values()))))
        meshes.update(zip(sources, made, strict=True))
    return list(map(meshes.get, range(len(geometries))))


def _groups(sources: list[MeshSource]) -> Iterator[list[MeshSource]]:
    group: list[MeshSource] = []
    faces = 0
    for source in sources:
        group.append(source)
        faces += len(source.faces)
        if faces >= _FACES_TOGETHER:
            yield group
            group, faces = [], 0
    if group:
        yield group


def _triangle_meshes(group: list[MeshSource]) -> Iterator[Mesh]:
    sizes = np.array([(len(source.positions), len(source.faces)) for source in group])
    first_vertex, first_face = (np.cumsum(sizes, axis=0) - sizes).T
    world = np.concatenate([source.positions for source in group]).T.copy()
    faces = np.concatenate([source.faces for source in group])
    low, high = (each.reduceat(world, first_vertex, 1) for each in (np.minimum, np.maximum))
    _refuse_any(group, ~np.isfinite(high - low).all(axis=0), NOT_FINITE)
    highest = np.maximum.reduceat(faces.astype(np.uint64).ravel(), first_face * 3)
    _refuse_any(group, highest >= sizes[:, 0], LACKS_VERTICES)

    corners = np.add(faces.T, np.repeat(first_vertex, sizes[:, 1]), order="C")
    owner = np.repeat(np.arange(len(group)), sizes[:, 0])
    center, half = (low + high) / 2, (high - low) / 2
    positions, scales = centred(world, center.take(owner, 1)), size_of(half).take(owner)
    triangles = Triangles(positions / scales, corners)
    keys = hash_rows(positions.T) + scramble(owner.astype(np.uint64))
    for source, first in zip(group, first_vertex.tolist(), strict=True):
        if source.deformation:  # vertices at one position may part, as lips do
            keys[first : first + len(source.positions)] += motion_keys(source.deformation)
    solid = are_closed(corners, keys, first_face) & face_outward(triangles, first_face)
    places = places_of(keys)
    split = split_of(group, triangles, places)

    vertices = vertex_rows(positions, triangles, split, scales.take(split.source))
    starts = [*np.searchsorted(split.source, first_vertex).tolist(), len(vertices)]
    both = np.stack([split.corners, welded_corners(split, places)])
    both -= np.repeat(starts[:-1], sizes[:, 1])
    indices = both.transpose(0, 2, 1).astype(np.uint32, "C")
    for i, source in enumerate(group):
        span = slice(starts[i], starts[i + 1])
        own, welded = indices[:, first_face[i] : first_face[i] + sizes[i, 1]].reshape(2, -1)
        material = source.appearance.material
        mesh = Mesh("triangles", vertices[span], own, center[:, i], half[:, i], material)
        mesh.is_solid, mesh.is_flat, mesh.welded = bool(solid[i]), source.is_flat, welded
        mesh.source = (split.source[span] - first_vertex[i]).astype(np.int32)
        paint(mesh, source.appearance)
        if len(source.faces) >= LEAST_FACES and not source.deformation:
            _cluster(mesh)
        mesh.attributes = {
            key: rows.take(mesh.source, 0) for key, rows in source.attributes.items()
        }
        if source.deformation:
            shape = mesh.source, mesh.vertices[:, POSITION], mesh.indices.reshape(-1, 3)
            mesh.deformer = Deformer(source.deformation, *shape, source.normals is not None)
            mesh.attributes |= mesh.deformer.attributes
        yield mesh


def _cluster(mesh: Mesh) -> None:
    """Sort the faces into clusters, and the vertices by first use, for the vertex cache."""
    faces, positions = mesh.indices.reshape(-1, 3), mesh.vertices[:, POSITION].T.copy()
    corners, size = faces.T.astype(np.int64, "C"), size_of(mesh.half)
    order, starts = sort_faces(positions, corners)
    indices, mesh.face_order = faces.take(order, 0).ravel(), order.astype(np.int32)
    boxes = cluster_boxes(positions, indices, 3 * starts)
    mesh.clusters = fit_clusters(Triangles(positions / size, corners), size, order, starts, boxes)
    first_use = np.full(len(mesh.vertices), len(indices))
    first_use[indices[::-1]] = np.arange(len(indices))[::-1]
    by_use = np.argsort(first_use)
    renumbered = np.empty(len(by_use), np.uint32)
    renumbered[by_use] = np.arange(len(by_use))
    mesh.vertices, mesh.indices = mesh.vertices.take(by_use, 0), renumbered.take(indices)
    mesh.source = mesh.source.take(by_use)
    if mesh.welded is not None:
        mesh.welded = renumbered.take(mesh.welded.reshape(-1, 3).take(order, 0).ravel())


def _refuse_any(group: list[MeshSource], faulty: Array, fault: str) -> None:
    if faulty.any():
        raise BadValueError(f"the geometry {group[faulty.argmax()].name!r} has {fault}")


def _points_or_lines(name: Hashable, geometry: Any) -> Mesh | None:
    with naming(name):
        points, appearance = np.asarray(geometry.vertices), appearance_of(geometry)
    is_path = hasattr(geometry, "entities")
    if is_path:
        curves = [
            np.asarray(entity.discrete(points)).reshape(-1, points.shape[1])
            for entity in geometry.entities
        ]
        pieces = [np.repeat(curve, 2, axis=0)[1:-1] for curve in curves]
        points = np.concatenate(pieces) if pieces else points[:0]
        if appearance.face_colors is not None:
            colors = np.repeat(appearance.face_colors, list(map(len, pieces)), axis=0)
            appearance = Appearance(appearance.material, colors)
    if not points.size:
        return None
    if not np.isfinite(points).all():
        raise BadValueError(f"the geometry {name!r} has {NOT_FINITE}")
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    low, high = points.min(axis=0), points.max(axis=0)
    vertices = np.zeros((len(points), WORDS), np.float32)
    vertices[:, POSITION] = points - (low + high) / 2
    indices = np.arange(len(points), dtype=np.uint32)
    primitive = "lines" if is_path else "points"
    mesh = Mesh(
        primitive, vertices, indices, (low + high) / 2, (high - low) / 2, appearance.material
    )
    mesh.source = indices
    paint(mesh, appearance)
    return mesh
