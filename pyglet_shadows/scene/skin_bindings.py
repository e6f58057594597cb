"""Which joints and morph weights each deformed mesh follows, in flat arrays."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..animation.rig import Skin
from ..core.errors import ShadowsWarning
from ..geometry.projections import Floats, translation
from .animator import Animator
from .hierarchy import Hierarchy
from .meshes import Mesh
from .rigged_models import RigCopy
from .rows import NO_ROWS, Flags, Indices, looked_up, objects


class MeshColumns(NamedTuple):
    """`anchors` are places among each mesh's joints: of one that is as near the root as any."""

    nodes: Indices = NO_ROWS
    deformers: NDArray[Any] = objects(())
    joint_counts: Indices = NO_ROWS
    target_counts: Indices = NO_ROWS
    anchors: Indices = NO_ROWS


class JointColumns(NamedTuple):
    nodes: Indices = NO_ROWS
    joint_from_mesh: Floats = np.empty((0, 4, 4))  # from the mesh's centre
    boxes: Floats = np.empty((0, 2, 3))


class TargetColumns(NamedTuple):
    """`places` are those of the weights in the poses, and −1 where the mesh has no rig."""

    places: Indices = NO_ROWS
    applied: Floats = np.empty(0)
    boxes: Floats = np.empty((0, 2, 3))
    offsets: Indices = NO_ROWS  # where each begins, among those of its mesh
    weights: Floats = np.empty(0)  # as last drawn, beyond what is applied


class Bindings(NamedTuple):
    """Each mesh's joints follow those of the mesh before it, and so do its targets."""

    meshes: MeshColumns = MeshColumns()
    joints: JointColumns = JointColumns()
    targets: TargetColumns = TargetColumns()

    def where(self, is_kept: Flags) -> Bindings:
        counts = 1, self.meshes.joint_counts, self.meshes.target_counts
        masks = [is_kept.repeat(count) for count in counts]
        parts: Any = zip(self, masks, strict=True)
        return Bindings(*(type(part)(*(column[mask] for column in part)) for part, mask in parts))

    def joined(self, others: Sequence[Bindings]) -> Bindings:
        tables: Any = zip(self, *others, strict=True)
        return Bindings(
            *(type(each[0])(*map(np.concatenate, zip(*each, strict=True))) for each in tables)
        )


def bind(node: int, mesh: Mesh, hierarchy: Hierarchy, animator: Animator) -> Bindings:
    """A mesh that is on no node of its rig follows its own node, in the shape that it has."""
    deformer, name = mesh.deformer, hierarchy.names[node]
    assert deformer is not None
    count, targets = len(deformer.used), np.arange(len(deformer.applied))
    nodes, joint_from_mesh = np.full(count, node), np.tile(np.eye(4), (count, 1, 1))
    anchor, places = 0, np.full(len(targets), -1)
    if member := animator.models.members.get(name):
        copy, number = member.copy, member.mark.number
        skin, morph = copy.rig.skins.get(number), copy.rig.morphs.get(number)
        fits = skin is None or (deformer.is_skinned and deformer.used[-1] < len(skin.joints))
        if not (fits and (skin or morph is None or deformer.is_skinned or len(targets))):
            message = f"the node {name!r} no longer deforms: its mesh has other vertices by now"
            warnings.warn(message, ShadowsWarning, stacklevel=1)
        elif skin:
            joints, rows = _living_joints(skin, deformer.used, copy, hierarchy)
            nodes[rows >= 0] = rows[rows >= 0]
            joint_from_mesh[rows >= 0] = skin.joint_from_mesh[joints[rows >= 0]]
            anchor = int(_depths(skin.parents, deformer.used).argmin())
        if morph:
            first = animator.poses.place_of(copy.cells, morph).start
            places = np.where(targets < morph.size, first + targets, -1)
    numbers = np.array([[node], [count], [len(targets)], [anchor]])
    return Bindings(
        MeshColumns(numbers[0], objects([deformer]), *numbers[1:]),
        JointColumns(nodes, joint_from_mesh @ translation(mesh.center), deformer.joint_boxes),
        TargetColumns(
            places,
            deformer.applied,
            deformer.target_boxes,
            targets * len(mesh.vertices),
            np.zeros(len(targets)),
        ),
    )


def _living_joints(
    skin: Skin, used: Indices, copy: RigCopy, hierarchy: Hierarchy
) -> tuple[Indices, Indices]:
    """The joints, with the nearest ancestor for one that was removed, and their rows or −1."""
    joints = used.astype(np.int64)
    while True:
        rows = looked_up(hierarchy.rows, map(copy.names.get, skin.joints[joints].tolist()))
        climbing = (rows < 0) & (skin.parents[joints] >= 0)
        if not climbing.any():
            return joints, rows
        joints[climbing] = skin.parents[joints[climbing]]


def _depths(parents: Indices, joints: Indices) -> Indices:
    depths, above = np.zeros(len(joints), np.int64), parents[joints]
    while (above >= 0).all():  # until the first has reached a root
        depths, above = depths + 1, parents[above]
    return depths + (above >= 0)
