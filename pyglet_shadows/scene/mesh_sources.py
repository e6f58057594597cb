"""What a mesh is made from: a Trimesh's arrays and its appearance, checked."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..animation.rig import Deformation, deformation_of
from ..core import limits
from ..core.errors import BadValueError
from ..geometry.normals import normalized
from .appearance import Appearance, appearance_of
from .meshes import Array

NOT_FINITE = "vertices that are NaN or infinite"
LACKS_VERTICES = "faces that refer to vertices which it lacks"


class MeshSource(NamedTuple):
    name: Hashable
    positions: Array
    faces: Array
    normals: Array | None
    appearance: Appearance
    attributes: dict[str, NDArray[np.float32]]
    is_flat: bool
    deformation: Deformation | None


def check_geometry(name: Hashable, geometry: Any) -> None:
    """Raise at once what preparing its mesh would raise, at a small part of the cost."""
    if not np.isfinite(np.asarray(getattr(geometry, "vertices", ()))).all():
        raise BadValueError(f"the geometry {name!r} has {NOT_FINITE}")
    source = source_of(name, geometry) if isinstance(geometry, trimesh.Trimesh) else None
    if source and source.faces.astype(np.uint64).max() >= len(source.positions):
        raise BadValueError(f"the geometry {name!r} has {LACKS_VERTICES}")


@contextmanager
def naming(name: Hashable) -> Iterator[None]:
    try:
        yield
    except BadValueError as error:
        raise BadValueError(f"the geometry {name!r}: {error}") from None


def source_of(name: Hashable, mesh: trimesh.Trimesh) -> MeshSource | None:
    positions, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    if not faces.size:
        return None
    if positions.shape[1:] != (3,) or faces.shape[1:] != (3,) or not len(positions):
        shapes = f"{positions.shape} and {faces.shape}"
        raise BadValueError(f"the geometry {name!r} has vertices and faces of shapes {shapes}")
    limits.refuse_over(limits.TRIANGLES, len(faces), f"triangles in {name!r}")
    with naming(name):
        appearance = appearance_of(mesh)
    optional = {"uv2": appearance.uv2, "tangent": appearance.tangents}
    attributes = {key: rows for key, rows in optional.items() if rows is not None}
    normals = given_normals(mesh)
    flat, deformation = is_flat(mesh, normals), deformation_of(mesh)
    return MeshSource(name, positions, faces, normals, appearance, attributes, flat, deformation)


def is_flat(mesh: trimesh.Trimesh, normals: Array | None) -> bool:
    return normals is None and bool(mesh.metadata.get("flat_shading"))


def given_normals(mesh: trimesh.Trimesh) -> Array | None:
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
