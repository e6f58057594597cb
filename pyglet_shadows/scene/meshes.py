"""trimesh geometry into vertex arrays. Small meshes are worked on together, end to end."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..animation.deformer import Deformer, motion_keys
from ..animation.rig import Deformation, deformation_of
from ..core import limits
from ..core.errors import BadValueError, ShadowsWarning
from ..geometry.adjacency import triangles_with_adjacency
from ..geometry.boxes import Boxes
from ..geometry.clusters import LEAST_FACES, Clusters, cluster_faces, face_boxes
from ..geometry.hashing import hash_rows, scramble
from ..geometry.normals import are_solid, bulges, crease_normals, flat_normals, normalized
from ..objects.material import Material
from .appearance import Appearance, appearance_of
from .vertex_attributes import attributes_of

Array = NDArray[Any]

# A vertex is 12 words: position, slot; normal, bulge; colour in four halves; uv.
VERTEX_LAYOUT = ((4, "float"), (4, "float"), (4, "half_float"), (2, "float"))
POSITION, SLOT, NORMAL, BULGE, COLOR, UV = slice(3), 3, slice(4, 7), 7, slice(8, 10), slice(10, 12)
_WORDS = 12
_NOT_FINITE = "vertices that are NaN or infinite"
_LACKS_VERTICES = "faces that refer to vertices which it lacks"
_FACES_TOGETHER = 100_000  # enough to hide NumPy's overhead, few enough to stay in the cache


@dataclass(eq=False)
class Mesh:
    """One geometry, ready to draw. Positions count from `center`, which keeps float32 exact."""

    primitive: str  # "triangles", "lines" or "points"
    vertices: NDArray[np.float32]
    indices: NDArray[np.uint32]
    center: Array
    half: Array
    material: Material
    is_solid: bool = False  # closed, with its faces turned outward
    has_colors: bool = False
    has_alpha: bool = False
    has_uv: bool = False
    clusters: Clusters | None = None
    # The same faces, with one vertex for each position: less work where only depth is drawn.
    welded: NDArray[np.uint32] | None = None
    source: Array = field(default_factory=partial(np.empty, 0))  # each vertex's in the geometry
    attributes: dict[str, NDArray[np.float32]] = field(default_factory=dict)  # optional ones
    deformer: Deformer | None = None  # for a skin or morph targets
    serial: int = field(default_factory=count(1).__next__)
    is_retired: bool = False  # set once it will never be drawn again

    @property
    def nbytes(self) -> int:
        return sum(
            array.nbytes for array in (self.vertices, self.indices, *self.attributes.values())
        )

    @cached_property
    def adjacency(self) -> NDArray[np.uint32]:
        """Six indices for each triangle: its corners, and those across its edges."""
        faces = self.indices.reshape(-1, 3)
        places = self.deformer.places if self.deformer else self.vertices[:, POSITION]
        return triangles_with_adjacency(places, faces).ravel()

    @cached_property
    def fine_boxes(self) -> Boxes:
        """Many small boxes, which tell far better than one how near the surface is."""
        if self.clusters:
            return Boxes(self.clusters.center, self.clusters.half)
        if self.primitive != "triangles":
            return Boxes.between(-self.half, self.half)
        return face_boxes(self.vertices[:, POSITION], self.indices.reshape(-1, 3))


class _Source(NamedTuple):
    name: Hashable
    positions: Array
    faces: Array
    normals: Array | None
    appearance: Appearance
    attributes: dict[str, NDArray[np.float32]]
    is_flat: bool
    deformation: Deformation | None


def prepare_meshes(geometries: Sequence[tuple[Hashable, Any]]) -> list[Mesh | None]:
    """For each name and geometry, its mesh; or None if it has nothing to draw."""
    meshes: dict[int, Mesh | None] = {}
    alike: dict[tuple[bool, bool], dict[int, _Source]] = {}
    for index, (name, geometry) in enumerate(geometries):
        if isinstance(geometry, trimesh.Trimesh):
            if source := _triangle_source(name, geometry):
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


def check_geometry(name: Hashable, geometry: Any) -> None:
    """Raise at once what preparing its mesh would raise, at a small part of the cost."""
    if not np.isfinite(np.asarray(getattr(geometry, "vertices", ()))).all():
        raise BadValueError(f"the geometry {name!r} has {_NOT_FINITE}")
    source = _triangle_source(name, geometry) if isinstance(geometry, trimesh.Trimesh) else None
    if source and source.faces.astype(np.uint64).max() >= len(source.positions):
        raise BadValueError(f"the geometry {name!r} has {_LACKS_VERTICES}")


@contextmanager
def _naming(name: Hashable) -> Iterator[None]:
    try:
        yield
    except BadValueError as error:
        raise BadValueError(f"the geometry {name!r}: {error}") from None


def _triangle_source(name: Hashable, mesh: trimesh.Trimesh) -> _Source | None:
    positions, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    if not faces.size:
        return None
    if positions.shape[1:] != (3,) or faces.shape[1:] != (3,) or not len(positions):
        shapes = f"{positions.shape} and {faces.shape}"
        raise BadValueError(f"the geometry {name!r} has vertices and faces of shapes {shapes}")
    limits.refuse_over(limits.TRIANGLES, len(faces), f"triangles in {name!r}")
    with _naming(name):
        appearance = appearance_of(mesh)
        attributes = attributes_of(mesh, appearance)
    normals = _given_normals(mesh)
    is_flat = normals is None and bool(mesh.metadata.get("flat_shading"))
    deformation = deformation_of(mesh)
    return _Source(name, positions, faces, normals, appearance, attributes, is_flat, deformation)


def _given_normals(mesh: trimesh.Trimesh) -> Array | None:
    """The normals from the file or the user, which trimesh keeps only in its cache."""
    cached = mesh._cache.cache
    normals = cached.get("vertex_normals")
    if normals is None or mesh._cache.id_current != mesh._data.__hash__():
        return None
    if np.shape(normals) != mesh.vertices.shape:
        return None
    if "face_angles" in cached and "face_normals" in cached:
        # Merely reading `vertex_normals` leaves trimesh's own there, which round a box's corners.
        weighted = cached["face_normals"][:, None] * cached["face_angles"][..., None]
        sums = np.zeros(mesh.vertices.shape)
        np.add.at(sums, np.asarray(mesh.faces), weighted)
        if np.allclose(normalized(sums), normals, atol=1e-9, rtol=0):
            return None
    return np.asarray(normals)


def _groups(sources: list[_Source]) -> Iterator[list[_Source]]:
    group: list[_Source] = []
    faces = 0
    for source in sources:
        group.append(source)
        faces += len(source.faces)
        if faces >= _FACES_TOGETHER:
            yield group
            group, faces = [], 0
    if group:
        yield group


def _triangle_meshes(group: list[_Source]) -> Iterator[Mesh]:
    sizes = np.array([(len(source.positions), len(source.faces)) for source in group])
    first_vertex, first_face = (np.cumsum(sizes, axis=0) - sizes).T
    world = np.concatenate([source.positions for source in group])
    faces = np.concatenate([source.faces for source in group])
    low, high = np.minimum.reduceat(world, first_vertex), np.maximum.reduceat(world, first_vertex)
    _refuse_any(group, ~np.isfinite(high - low).all(axis=1), _NOT_FINITE)
    highest = np.maximum.reduceat(faces.astype(np.uint64).ravel(), first_face * 3)
    _refuse_any(group, highest >= sizes[:, 0], _LACKS_VERTICES)

    faces = faces + np.repeat(first_vertex, sizes[:, 1])[:, None]
    owner = np.repeat(np.arange(len(group)), sizes[:, 0])
    center, half = (low + high) / 2, (high - low) / 2
    positions = (world - center.take(owner, 0)).astype(np.float32) + np.float32(0)  # no −0
    # At unit size, areas and volumes stay in float32's range whatever the unit.
    shrunk = positions / np.maximum(half.max(axis=1), 1e-30).astype(np.float32)[owner, None]
    keys = hash_rows(positions) + scramble(owner.astype(np.uint64))
    for source, first in zip(group, first_vertex.tolist(), strict=True):
        if source.deformation:  # vertices at one position may part, as lips do
            keys[first : first + len(source.positions)] += motion_keys(source.deformation)
    solid = are_solid(shrunk, faces, keys, first_face)
    places = np.unique(keys, return_inverse=True)[1]
    copied, normals, faces = _normals(group, shrunk, faces, places)

    vertices = np.zeros((len(copied), _WORDS), np.float32)
    vertices[:, POSITION], vertices[:, NORMAL] = positions.take(copied, 0), normals
    vertices[:, BULGE] = bulges(positions.take(copied, 0), normals, faces)
    starts = [*np.searchsorted(copied, first_vertex).tolist(), len(copied)]
    first_at = np.empty(places.max() + 1, np.int64)
    first_at[places[copied[::-1]]] = np.arange(len(copied))[::-1]
    both = np.stack([faces, first_at.take(places.take(copied)).take(faces)])
    indices = (both - np.repeat(starts[:-1], sizes[:, 1])[:, None]).astype(np.uint32)
    for i, source in enumerate(group):
        span = slice(starts[i], starts[i + 1])
        own, welded = indices[:, first_face[i] : first_face[i] + sizes[i, 1]].reshape(2, -1)
        material = source.appearance.material
        mesh = Mesh("triangles", vertices[span], own, center[i], half[i], material)
        mesh.is_solid, mesh.welded = bool(solid[i]), welded
        mesh.source = (copied[span] - first_vertex[i]).astype(np.int32)
        _paint(mesh, source.appearance)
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
    faces = mesh.indices.reshape(-1, 3)
    order, mesh.clusters = cluster_faces(mesh.vertices[:, POSITION].copy(), faces)
    indices = faces.take(order, 0).ravel()
    first_use = np.full(len(mesh.vertices), len(indices))
    first_use[indices[::-1]] = np.arange(len(indices))[::-1]
    by_use = np.argsort(first_use)
    renumbered = np.empty(len(by_use), np.uint32)
    renumbered[by_use] = np.arange(len(by_use))
    mesh.vertices, mesh.indices = mesh.vertices.take(by_use, 0), renumbered.take(indices)
    mesh.source = mesh.source.take(by_use)
    if mesh.welded is not None:
        mesh.welded = renumbered.take(mesh.welded.reshape(-1, 3).take(order, 0).ravel())


def _refuse_any(group: list[_Source], faulty: Array, fault: str) -> None:
    if faulty.any():
        raise BadValueError(f"the geometry {group[faulty.argmax()].name!r} has {fault}")


def _normals(
    group: list[_Source], positions: Array, faces: Array, places: Array
) -> tuple[Array, Array, Array]:
    """As crease_normals, but keeping the normals that the meshes came with."""
    if group[0].is_flat:
        return flat_normals(positions, faces)
    if group[0].normals is None:
        return crease_normals(positions, faces, places)
    given = np.concatenate([np.asarray(source.normals, np.float32) for source in group])
    normals = normalized(np.nan_to_num(given, copy=False, posinf=0, neginf=0))
    missing = np.einsum("ij,ij->i", normals, normals) == 0
    if missing.any():
        copied, made, _ = crease_normals(positions, faces, places)
        normals[copied[missing[copied]]] = made[missing[copied]]
    if len(positions) == places.max() + 1:
        return np.arange(len(positions)), normals, faces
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
    return kept, normals.take(kept, 0), np.searchsorted(kept, firsts).take(twins).take(faces)


def _paint(mesh: Mesh, appearance: Appearance) -> None:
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


def _points_or_lines(name: Hashable, geometry: Any) -> Mesh | None:
    with _naming(name):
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
        raise BadValueError(f"the geometry {name!r} has {_NOT_FINITE}")
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    low, high = points.min(axis=0), points.max(axis=0)
    vertices = np.zeros((len(points), _WORDS), np.float32)
    vertices[:, POSITION] = points - (low + high) / 2
    indices = np.arange(len(points), dtype=np.uint32)
    primitive = "lines" if is_path else "points"
    mesh = Mesh(
        primitive, vertices, indices, (low + high) / 2, (high - low) / 2, appearance.material
    )
    mesh.source = indices
    _paint(mesh, appearance)
    return mesh
