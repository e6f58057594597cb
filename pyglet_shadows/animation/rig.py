"""What a model's file says about how it moves. It is shared by all copies, and never changes.

It travels inside the trimesh scene, so that copying and joining scenes keep it: a `RigNode` in the
data of each node that takes part, and a `Deformation` in the metadata of each mesh.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..geometry.projections import Floats
from .keyframes import Keyframes
from .runs import Indices

RIG_NODE = "rig"
DEFORMATION = "_deformation"  # trimesh exports no metadata that starts with an underscore

MOST_INFLUENCES = 16  # joints that move one vertex: GL has no more attributes to spare

# A pose is (properties, 4): three rows for each node that moves, then morph weights, four a row.
PROPERTIES = ("translation", "rotation", "scale")

T = TypeVar("T")


class _Shared:
    def __deepcopy__(self: T, memo: object) -> T:
        return self


@dataclass(eq=False, frozen=True, repr=False)
class Deformation(_Shared):
    """How the vertices of one mesh follow joints and morph targets.

    Attributes:
        joints, weights: (vertices, influences), heaviest first and summing to 1. There are no
            influences without a skin.
        offsets: (targets, vertices, 3).
        normal_offsets: The same for normals, or None if the file has no normals.
        applied: (targets,), the weights that the mesh's own vertices include already.
    """

    joints: NDArray[np.int32]
    weights: NDArray[np.float32]
    offsets: NDArray[np.float32]
    normal_offsets: NDArray[np.float32] | None
    applied: Floats


class Skin(NamedTuple):
    """The joints that a mesh's vertices count through.

    Attributes:
        joints: Numbers among the rig's nodes.
        parents: For each joint, the place in `joints` of its nearest ancestor there, or −1.
        joint_from_mesh: The inverse bind matrices.
    """

    joints: Indices
    parents: Indices
    joint_from_mesh: Floats


class Morph(NamedTuple):
    """Where one node's morph weights lie in a flattened pose."""

    first: int
    size: int


@dataclass(eq=False, frozen=True, repr=False)
class Rig(_Shared):
    """One file's skins, morph weights and clips, on nodes that are numbered from 0.

    Attributes:
        movable: How many nodes, from the first on, are joints or are moved by a clip.
        skins, morphs: By node.
        rest: The pose that the file gives.
    """

    movable: int
    skins: dict[int, Skin]
    morphs: dict[int, Morph]
    rest: Floats
    keyframes: Keyframes


class RigNode(NamedTuple):
    """A node's place in a rig. `root` names the node that plays its clips; None is the scene's."""

    rig: Rig
    number: int
    root: Hashable = None


def deformation_of(geometry: Any) -> Deformation | None:
    """One that moves nothing, if vertices have been added or taken away since it was made."""
    found = getattr(geometry, "metadata", {}).get(DEFORMATION)
    if not isinstance(found, Deformation):
        return None
    count = len(geometry.vertices)
    if len(found.joints) == count:
        return found
    joints, weights = np.zeros((count, 0), np.int32), np.zeros((count, 0), np.float32)
    return Deformation(joints, weights, np.zeros((0, count, 3), np.float32), None, np.zeros(0))
