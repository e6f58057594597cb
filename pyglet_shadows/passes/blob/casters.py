"""Which instances make up each blob."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ...geometry.blobs import Bodies
from ...gpu.device import Device
from ...gpu.textures import Table
from ...pipeline.painter import Painter
from ...scene.hierarchy import Hierarchy
from ...scene.instances import Indices, Instances


class Casters:
    """The nodes that have a blob. Make it anew when the scene's rows change.

    Attributes:
        owners: For each slot of the pool, the row in the hierarchy of the node whose blob it is
            part of, or −1.
    """

    def __init__(
        self,
        device: Device,
        painter: Painter,
        listed_at: int,
        chosen: tuple[Hashable, ...] | bytes,
    ) -> None:
        """`chosen` is the nodes' names, or for every instance whether it is a ground."""
        instances = self._instances = painter.instances
        self._owner = _owners(instances, chosen)
        self._halves = np.array([mesh.half for mesh in instances.meshes])
        self._in_order = np.argsort(self._owner, kind="stable")
        rows = np.full((painter.pool.slots.max() + 1, 4), -1.0)
        rows[painter.pool.slots, 0] = self._owner
        self.owners = Table(device)
        self.owners.write(rows)

    def now(self) -> tuple[Indices, Bodies]:
        """The hierarchy's rows of those that cast in this frame, and their shapes."""
        instances = self._instances
        members = self._in_order[(instances.casts & (self._owner >= 0))[self._in_order]]
        nodes, starts = np.unique(self._owner[members], return_index=True)
        matrices = instances.matrices[members]
        radii = matrices[:, :, :3] * self._halves[members, None]
        return nodes, Bodies(matrices[:, :, 3], radii, starts)

    def delete(self) -> None:
        self.owners.delete()


def _owners(instances: Instances, chosen: tuple[Hashable, ...] | bytes) -> Indices:
    hierarchy = instances.hierarchy
    rows = np.array([hierarchy.rows[name] for name in instances.names], np.int64)
    if isinstance(chosen, bytes):
        return np.where(np.frombuffer(chosen, bool), -1, rows)
    return _nearest_chosen(hierarchy, chosen)[rows]


def _nearest_chosen(hierarchy: Hierarchy, names: tuple[Hashable, ...]) -> Indices:
    """For each row: itself if it is named, else its nearest ancestor that is, else −1."""
    chosen = [hierarchy.rows[name] for name in names if name in hierarchy.rows]
    own = np.full(len(hierarchy.names), -1)
    own[chosen] = chosen
    return hierarchy.inherit(own, lambda above, own: np.where(own >= 0, own, above))
