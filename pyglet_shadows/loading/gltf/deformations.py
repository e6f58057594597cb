"""The joints, weights and morph targets of a glTF primitive's vertices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...animation.rig import DEFORMATION, MOST_INFLUENCES, Deformation
from ..parts import Part
from .damage import DamageError, finite_rows, tolerating
from .document import Document, Json

Array = NDArray[Any]

_ROUNDING = 1e-4  # exporters leave weights this far below zero


def add_deformation(
    part: Part, name: str, primitive: Json, defaults: Array, document: Document, faults: list[str]
) -> None:
    """Note in `part` how it deforms, and give its vertices the mesh's default morph weights."""
    targets, attributes = primitive.get("targets") or [], primitive["attributes"]
    if not targets and "JOINTS_0" not in attributes:
        return
    if "faces" not in part:
        document.source.context.ignore("skins and morph targets of points and lines")
        return
    count = len(part["vertices"])
    joints, weights = np.zeros((count, 0), np.int32), np.zeros((count, 0), np.float32)
    if "JOINTS_0" in attributes:
        with tolerating(faults, f"the skin of the mesh {name!r}"):
            joints, weights = _influences(attributes, count, document)
            if unweighted := np.count_nonzero(weights[:, 0] == 0):
                faults.append(
                    f"the skin of the mesh {name!r} gives {unweighted:,} vertices no weight: "
                    f"each follows the first joint that it names"
                )
                weights[weights[:, 0] == 0, 0] = 1

    has_normals = part.get("vertex_normals") is not None
    kinds = ("POSITION", "NORMAL")[: 1 + has_normals]
    document.source.context.reserve_bytes(
        len(kinds) * len(targets) * count * 12, "in morph targets"
    )
    offsets = np.zeros((len(kinds), len(targets), count, 3), np.float32)
    for number, target in enumerate(targets):
        with tolerating(faults, f"morph target {number} of the mesh {name!r}"):
            offsets[:, number] = [_offsets(target, kind, count, document) for kind in kinds]
            for other in target.keys() - {"POSITION", "NORMAL", "TANGENT"}:
                document.source.context.ignore(f"the morphing of {other}")
    applied = defaults[: len(targets)]
    if applied.any():
        _apply(part, offsets, applied)
    normal_offsets = offsets[1] if has_normals else None
    deformation = Deformation(joints, weights, offsets[0], normal_offsets, applied)
    part["metadata"][DEFORMATION] = deformation


def _influences(attributes: Json, count: int, document: Document) -> tuple[Array, Array]:
    sets = [name.removeprefix("JOINTS_") for name in attributes if name.startswith("JOINTS_")]
    for number in sets:
        if f"WEIGHTS_{number}" not in attributes:
            raise DamageError(f"it has JOINTS_{number} but no WEIGHTS_{number}")

    def read(kind: str) -> Array:
        names = [f"{kind}_{number}" for number in sets]
        return np.hstack([finite_rows(document, attributes[n], n, 4, count) for n in names])

    joints, weights = read("JOINTS"), read("WEIGHTS")
    if weights.min() < -_ROUNDING:
        raise DamageError("it has negative weights")
    order = np.argsort(-weights, axis=1, kind="stable")
    most = max((weights > 0).sum(axis=1).max(), 1)
    if most > MOST_INFLUENCES:
        document.source.context.ignore(f"all but the {MOST_INFLUENCES} heaviest joints of a vertex")
    order = order[:, : min(most, MOST_INFLUENCES)]
    joints = np.take_along_axis(joints, order, 1)
    weights = np.maximum(np.take_along_axis(weights, order, 1), 0)
    joints = np.where(weights > 0, joints, joints[:, :1])  # an unused index may be anything
    if (joints != joints.clip(0, 2**31 - 1).round()).any():
        raise DamageError("its joint indices are not whole numbers from 0 up")
    totals = weights.sum(axis=1, keepdims=True)
    return joints.astype(np.int32), (weights / np.where(totals > 0, totals, 1)).astype(np.float32)


def _offsets(target: Json, kind: str, count: int, document: Document) -> Array:
    if kind not in target:
        return np.zeros((count, 3))
    return finite_rows(document, target[kind], f"{kind} offsets", 3, count)


def _apply(part: Part, offsets: Array, weights: Array) -> None:
    moved = np.einsum("t,ktvi->kvi", weights, offsets)
    part["vertices"] = part["vertices"] + moved[0]
    if len(moved) > 1:
        part["vertex_normals"] = part["vertex_normals"] + moved[1]
        # The normals will be brought to length 1, and their offsets must keep in proportion.
        lengths = np.linalg.norm(part["vertex_normals"], axis=1, keepdims=True)
        offsets[1] /= np.where(lengths > 1e-6, lengths, 1)
