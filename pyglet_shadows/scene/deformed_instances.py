"""The joint matrices, morph weights and bounds of all instances whose meshes deform.

Each is worked out in the frame of the mesh's topmost joint, and from the middle of its bounds. So
the numbers that the GPU gets are small wherever the character stands, and its box turns with it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..animation.deformer import Deformer
from ..animation.runs import runs, starts_of
from ..geometry.hashing import Hashes, hash_rows
from ..geometry.projections import Floats
from .rows import NO_ROWS, Flags, Indices, looked_up, marked, put_rows
from .skin_bindings import Bindings, bind

if TYPE_CHECKING:
    from .instances import Instances

_FLAT = 1e-6  # a frame with so little volume for its size cannot be inverted in float32


class DeformedInstances:
    """Python runs for a mesh only when it comes or changes.

    Attributes:
        records: (n, 4, 4) for the GPU. First all joints: three rows of a matrix each. Then all
            morph targets, each mesh's active ones first: a weight, and where the offsets begin.
        written_at: The `version` at which each record last changed.
        first_offsets: Where the offsets of each mesh that morphs begin, among those of all.
    """

    def __init__(self) -> None:
        self.version = 0
        self.first_offsets: dict[Deformer, int] = {}
        self._set_bindings(Bindings())
        self._moved_up_to = self._morphed_up_to = -1

    def __len__(self) -> int:
        return len(self._is_stale)

    def update(self, instances: Instances) -> None:
        """Call it when the rows are listed, and before they are placed."""
        hierarchy, animator = instances.hierarchy, instances.animator
        if instances.remeshed_at > instances.version or animator.models.pruned:
            self._rebind(instances)
        meshes, joints, targets = self._bindings
        is_stale = self._is_stale
        if not self:
            return
        if hierarchy.version != self._moved_up_to:
            has_moved = hierarchy.moved_at[joints.nodes] > self._moved_up_to
            is_stale |= np.logical_or.reduceat(has_moved, self._first_joints)
        if len(targets.places) and (
            animator.poses.version != self._morphed_up_to or is_stale.any()
        ):
            (driven,) = (targets.places >= 0).nonzero()
            weights = animator.poses.numbers[targets.places[driven]] - targets.applied[driven]
            is_stale[self._target_owners[driven[weights != targets.weights[driven]]]] = True
            targets.weights[driven] = weights
        self._moved_up_to, self._morphed_up_to = hierarchy.version, animator.poses.version
        if is_stale.any():
            (chosen,) = is_stale.nonzero()
            self.version += 1
            shifts, active_counts, morph_hashes = self._morph(chosen)
            matrices, halves, skin_hashes = self._skin(chosen, hierarchy.world, shifts)
            first_targets = len(joints.nodes) + self._first_targets[chosen]
            data = np.column_stack([self._first_joints[chosen], first_targets, active_counts])
            rows = instances.row_of[meshes.nodes[chosen]]
            instances.deform(rows, matrices, halves, skin_hashes + morph_hashes, data)
            is_stale[:] = False

    def positions_of(self, node: int) -> Floats:
        """The posed vertices of a node's mesh, (v, 3), before its instance's matrix."""
        meshes, _, targets = self._bindings
        (index,) = (meshes.nodes == node).nonzero()[0]
        records = self.records[self._first_joints[index] :][: meshes.joint_counts[index]]
        weights = targets.weights[self._first_targets[index] :][: meshes.target_counts[index]]
        return meshes.deformers[index].positions(records[:, :3].astype(np.float64), weights)

    def _rebind(self, instances: Instances) -> None:
        """An instance stops being deformed when it gets another mesh, node or parent."""
        hierarchy, animator = instances.hierarchy, instances.animator
        nodes = self._bindings.meshes.nodes
        deforms = instances.node_meshes.library.facts["deforms"]
        pruned, animator.models.pruned = animator.models.pruned, set()
        if not (len(nodes) or deforms.any()):
            return
        is_bound = marked(instances.nodes[instances.is_deformed], len(hierarchy))
        is_bound &= marked(nodes, len(hierarchy))
        for copy in pruned:
            is_bound[looked_up(hierarchy.rows, copy.names.values())] = False
        (rows,) = (deforms[instances.mesh_numbers] & ~is_bound[instances.nodes]).nonzero()
        if len(rows) or not is_bound[nodes].all():
            arrivals = zip(instances.nodes[rows].tolist(), instances.meshes[rows], strict=True)
            new = [bind(node, mesh, hierarchy, animator) for node, mesh in arrivals]
            self._set_bindings(self._bindings.where(is_bound[nodes]).joined(new))

    def _set_bindings(self, bindings: Bindings) -> None:
        meshes, joints, targets = self._bindings = bindings
        self._first_joints = starts_of(meshes.joint_counts)
        self._first_targets = starts_of(meshes.target_counts)
        self._target_owners = np.arange(len(meshes.nodes)).repeat(meshes.target_counts)
        morphing = meshes.deformers[meshes.target_counts > 0].tolist()
        if self.first_offsets.keys() != set(morphing):
            distinct = dict.fromkeys(morphing)
            sizes = np.array([each.offsets[..., 0, 0].size for each in distinct], np.int64)
            self.first_offsets = dict(zip(distinct, starts_of(sizes).tolist(), strict=True))
        firsts = looked_up(self.first_offsets, meshes.deformers.tolist()) if morphing else NO_ROWS
        self._offsets = firsts[self._target_owners] + targets.offsets
        self.records = np.zeros((len(joints.nodes) + len(targets.places), 4, 4), np.float32)
        self.written_at = np.zeros(len(self.records), np.int64)
        self._is_stale: Flags = np.ones(len(meshes.nodes), bool)

    def _morph(self, chosen: Indices) -> tuple[Floats, Indices, Hashes]:
        """The box of each mesh's summed offsets, its number of active targets, and a hash."""
        meshes, joints, targets = self._bindings
        shifts, hashes = np.zeros((len(chosen), 2, 3)), np.zeros(len(chosen), np.uint64)
        owner, own = runs(self._first_targets[chosen], meshes.target_counts[chosen])
        is_active = targets.weights[own] != 0
        owner, own = owner[is_active], own[is_active]
        counts = np.bincount(owner, minlength=len(chosen))
        if len(own):
            weights = targets.weights[own]
            scales = np.column_stack([weights, np.abs(weights)])[..., None]
            np.add.at(shifts, owner, scales * targets.boxes[own])
            np.add.at(hashes, owner, hash_rows(np.column_stack([weights, targets.offsets[own]])))
            at = len(joints.nodes) + runs(self._first_targets[chosen], counts)[1]
            self.records[at, 0, 0], self.records[at, 0, 1] = weights, self._offsets[own]
            self.written_at[at] = self.version
        return shifts, counts, hashes

    def _skin(
        self, chosen: Indices, world: Floats, shifts: Floats
    ) -> tuple[Floats, Floats, Hashes]:
        """Each mesh's matrix, the half size of its box, and a hash of its joints."""
        meshes, joints, _ = self._bindings
        counts = meshes.joint_counts[chosen]
        (owner, own), starts = runs(self._first_joints[chosen], counts), starts_of(counts)
        placed = world.take(joints.nodes[own], 0) @ joints.joint_from_mesh.take(own, 0)
        frames = _invertible(placed[starts + meshes.anchors[chosen]])
        local = np.linalg.inv(frames).take(owner, 0) @ placed

        # A vertex is a weighted mean of where its joints take it, so it stays within their boxes.
        centers, halves = (joints.boxes.take(own, 0) + shifts.take(owner, 0)).transpose(1, 2, 0)
        columns = np.ascontiguousarray(local[:, :3].transpose(2, 1, 0))  # (4, 3, n)
        centers = np.einsum("jin,jn->in", columns[:3], centers.copy()) + columns[3]
        halves = np.einsum("jin,jn->in", np.abs(columns[:3]), halves.copy())
        low = np.minimum.reduceat(centers - halves, starts, axis=1).T
        high = np.maximum.reduceat(centers + halves, starts, axis=1).T
        middles = (low + high) / 2
        local[:, :3, 3] -= middles.take(owner, 0)
        frames[:, :3, 3] += np.einsum("nij,nj->ni", frames[:, :3, :3], middles)

        records = local.astype(np.float32)
        put_rows(self.records, own, records)
        self.written_at[own] = self.version
        ranks = (np.arange(len(own)) - starts[owner]).astype(np.uint64)
        hashes = np.add.reduceat(hash_rows(records[:, :3].reshape(-1, 12), ranks), starts)
        return frames[:, :3], (high - low) / 2, hashes


def _invertible(frames: Floats) -> Floats:
    """The frames, with the world's axes for those that are flat. A joint may be scaled to zero."""
    linear = frames[:, :3, :3]
    volumes = np.linalg.det(linear)
    is_flat = ~(np.abs(volumes) > _FLAT * np.abs(linear).max(axis=(1, 2)) ** 3)
    linear[is_flat] = np.eye(3) * np.where(volumes[is_flat] < 0, -1, 1)[:, None, None]
    frames[:, 3] = 0, 0, 0, 1
    return frames
