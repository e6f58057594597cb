"""Leaves out the clusters of large meshes that lie beside the frustum, or face away."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.boxes import frustum_planes
from ..geometry.clusters import Clusters
from ..geometry.projections import Floats
from ..gpu.buffers import Ranges
from ..scene.instances import Instances
from ..scene.rows import Flags, Indices

_MOST_TESTED = 8192  # past this, testing clusters costs the CPU more than it saves a GPU
# An instanced mesh takes a call for each culled instance. That pays if they are few, or vast.
_FEW_INSTANCES, _MANY_CLUSTERS = 4, 128


def worth_culling(sizes: Indices, runs: list[tuple[int, int]], merged: int) -> Flags | None:
    """Which members of a bucket to cull by cluster, if any.

    Args:
        sizes: How many clusters each has.
        runs: Those that would be one call otherwise.
        merged: How many, from the first on, are not instanced.
    """
    is_large = sizes >= _MANY_CLUSTERS
    for begin, end in runs:
        if begin < merged or end - begin <= _FEW_INSTANCES:
            is_large[begin:end] = sizes[begin:end] > 0
    return is_large if 0 < sizes[is_large].sum() <= _MOST_TESTED else None


class LargeMeshes:
    """The clusters of some members of a bucket, end to end. All arrays given are its members'."""

    def __init__(
        self,
        instances: Instances,
        members: Indices,
        is_large: Flags,
        firsts: Indices,
        counts: Indices,
    ) -> None:
        self.is_large, self._instances, self._rows = is_large, instances, members[is_large]
        parts = [mesh.clusters for mesh in instances.meshes[self._rows]]
        self._clusters = Clusters(*(np.concatenate(c, axis=-1) for c in zip(*parts, strict=True)))
        self._sizes = instances.cluster_counts[self._rows]
        pieces = np.where(is_large, instances.cluster_counts[members], 1)
        self._starts = [0, *pieces.cumsum().tolist()]
        self._is_cluster = is_large.repeat(pieces)
        self._firsts, self._counts = firsts.repeat(pieces), counts.repeat(pieces)
        self._firsts[self._is_cluster] += 3 * self._clusters.first_faces

    def visible(
        self, clip_from_origin: Floats, origin: Floats, is_culled: bool
    ) -> Callable[[slice], Ranges]:
        """A function that gives what is left to draw of some members."""
        clusters, sizes = self._clusters, self._sizes
        origin_from_mesh = np.tile(np.eye(4), (len(sizes), 1, 1))
        origin_from_mesh[:, :3] = self._instances.matrices[self._rows]
        origin_from_mesh[:, :3, 3] -= origin
        planes = frustum_planes(clip_from_origin)[:4] @ origin_from_mesh
        hidden = clusters.lie_outside(np.repeat(planes.transpose(1, 2, 0), sizes, axis=2))
        if is_culled:
            viewers = _viewers(clip_from_origin, origin_from_mesh)
            hidden |= clusters.face_away_from(np.repeat(viewers.T, sizes, axis=1))
        self._counts[self._is_cluster] = 3 * clusters.face_counts * ~hidden

        def ranges(members: slice) -> Ranges:
            part = slice(self._starts[members.start], self._starts[members.stop])
            firsts, counts = self._firsts[part], self._counts[part]
            return Ranges(firsts[counts > 0], counts[counts > 0])

        return ranges


def _viewers(clip_from_origin: Floats, origin_from_mesh: NDArray[Any]) -> Floats:
    """The eye, or the direction towards it, in each mesh's coordinates. Zero where none is."""
    try:
        viewer = np.linalg.solve(clip_from_origin, (0.0, 0.0, -1.0, 0.0))
        return np.linalg.inv(origin_from_mesh) @ np.append(viewer[:3], max(viewer[3], 0.0))
    except np.linalg.LinAlgError:  # a node scaled to nothing, or a projection onto a plane
        return np.zeros((len(origin_from_mesh), 4))
