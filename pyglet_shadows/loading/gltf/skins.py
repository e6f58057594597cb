"""glTF's skins, and the place in the scene of a mesh that has one."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...animation.rig import Deformation
from ...geometry.projections import Floats
from .damage import DamageError, entry, finite_rows
from .document import Document, Json


class FileSkin(NamedTuple):
    joints: list[int]  # the file's nodes
    joint_from_mesh: Floats


def read_skin(skin: Json, shown: Container[int], document: Document) -> FileSkin:
    joints = list(skin["joints"])
    if not joints:
        raise DamageError("it has no joints")
    for joint in joints:
        node = entry(document.tree["nodes"], joint, "node")
        if joint not in shown:
            raise DamageError(f"its joint {node['name']!r} is not in the scene")
    if "inverseBindMatrices" not in skin:
        return FileSkin(joints, np.tile(np.eye(4), (len(joints), 1, 1)))
    rows = finite_rows(document, skin["inverseBindMatrices"], "inverse bind matrices", 16)
    if len(rows) < len(joints):
        raise DamageError(f"it has {len(joints):,} joints but {len(rows):,} inverse bind matrices")
    return FileSkin(joints, rows[: len(joints)].reshape(-1, 4, 4).transpose(0, 2, 1).copy())


def require_fit(skin: FileSkin, deformation: Deformation | None) -> None:
    """Raise unless the skin can move this mesh."""
    if deformation is None or not deformation.joints.size:
        raise DamageError("the mesh has no usable JOINTS_0 and WEIGHTS_0")
    if (highest := deformation.joints.max()) >= len(skin.joints):
        raise DamageError(f"a vertex uses joint {highest:,}, and there are {len(skin.joints):,}")
    used = np.unique(deformation.joints)
    matrices = skin.joint_from_mesh[used]
    is_sound = np.abs(matrices[:, 3] - (0, 0, 0, 1)).max(axis=1) < 1e-3
    is_sound &= np.linalg.det(matrices) != 0
    if not is_sound.all():
        joint = used[is_sound.argmin()]
        raise DamageError(f"the inverse bind matrix of joint {joint} is singular or transposed")


def world_from_mesh(
    skin: FileSkin, deformation: Deformation, world_from_node: Mapping[int, Floats]
) -> Floats:
    """The rest pose as one matrix, which is all that trimesh can show: the heaviest joint's."""
    joint = np.bincount(deformation.joints.ravel(), deformation.weights.ravel()).argmax()
    matrix = world_from_node[skin.joints[joint]] @ skin.joint_from_mesh[joint]
    matrix[3] = 0, 0, 0, 1
    return matrix


def joint_parents(joints: list[int], parents: Mapping[int, int]) -> NDArray[np.int64]:
    """For each joint, the place in `joints` of its nearest ancestor there, or −1."""
    places = {node: place for place, node in enumerate(joints)}
    nearest = []
    for node in joints:
        above = parents.get(node)
        while above is not None and above not in places:
            above = parents.get(above)
        nearest.append(-1 if above is None else places[above])
    return np.array(nearest, np.int64)
