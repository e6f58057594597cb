"""From instances to the ranges of indices that are worth drawing."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.boxes import frustum_planes
from ..geometry.clusters import Clusters
from ..geometry.projections import Floats
from ..gpu.buffers import Ranges
from ..scene.instances import Instances
from .calls import Call

_MOST_TESTED = 8192  # past this, testing clusters costs the CPU more than it saves a GPU


class ClusterTable:
    """The clusters of all large meshes, end to end."""

    def __init__(self, instances: Instances) -> None:
        self._instances, self.listed_at = instances, instances.listed_at
        large = [mesh for mesh in dict.fromkeys(instances.meshes) if mesh.clusters]
        parts = [mesh.clusters for mesh in large if mesh.clusters]
        sizes = [len(part.sink) for part in parts]
        spans = dict(zip(large, zip(np.cumsum(sizes) - sizes, sizes, strict=True), strict=True))
        rows = [spans.get(mesh, (0, 0)) for mesh in instances.meshes]
        self._firsts, self._sizes = np.array(rows, np.int64).reshape(-1, 2).T.copy()
        self._all = None
        if parts:
            self._all = Clusters(*(np.concatenate(c, axis=-1) for c in zip(*parts, strict=True)))

    def ranges(self, call: Call, clip_from_origin: Floats, origin: Floats) -> Ranges:
        """The call's, without clusters that lie beside the frustum or, if it culls, face away."""
        if self._all is None:
            return call.ranges
        sizes = self._sizes[call.members]
        if not 0 < sizes.sum() <= _MOST_TESTED:
            return call.ranges
        is_large = sizes > 0
        large, parts = call.members[is_large], sizes[is_large]
        within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
        clusters = self._all.take(np.repeat(self._firsts[large], parts) + within)

        origin_from_mesh = np.tile(np.eye(4), (len(large), 1, 1))
        origin_from_mesh[:, :3] = self._instances.matrices[large]
        origin_from_mesh[:, :3, 3] -= origin
        planes = frustum_planes(clip_from_origin)[:4] @ origin_from_mesh
        hidden = clusters.lie_outside(np.repeat(planes.transpose(1, 2, 0), parts, axis=2))
        if call.is_culled:
            viewers = _viewers(clip_from_origin, origin_from_mesh)
            hidden |= clusters.face_away_from(np.repeat(viewers.T, parts, axis=1))

        repeats = np.maximum(sizes, 1)
        is_cluster = np.repeat(is_large, repeats)
        firsts, counts = np.repeat(call.firsts, repeats), np.repeat(call.counts, repeats)
        firsts[is_cluster] += 3 * clusters.first_faces
        counts[is_cluster] = 3 * clusters.face_counts * ~hidden
        return Ranges(firsts[counts > 0], counts[counts > 0])


def _viewers(clip_from_origin: Floats, origin_from_mesh: NDArray[Any]) -> Floats:
    """The eye, or the direction towards it, in each mesh's coordinates. Zero where none is."""
    try:
        viewer = np.linalg.solve(clip_from_origin, (0.0, 0.0, -1.0, 0.0))
        return np.linalg.inv(origin_from_mesh) @ np.append(viewer[:3], max(viewer[3], 0.0))
    except np.linalg.LinAlgError:  # a node scaled to nothing, or a projection onto a plane
        return np.zeros((len(origin_from_mesh), 4))
