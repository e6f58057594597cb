"""Where a pyglet Batch is, from its vertices and its model matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..geometry.boxes import Boxes
from ..geometry.projections import Floats
from ..gpu.game_programs import Uniform
from .camera_uniforms import CameraUniforms, role_of
from .uniform_names import Names, Role, usual_role

Placed = tuple[Floats, Floats]  # a box's centre and half size, (2, 3); and world_from_model

_POSITION = re.compile("(a|in|i|v|vertex)?_?(pos|positions?|vert|verts|vertex|vertices)", re.I)
_MOVES = re.compile("offset|transl|rot|scale|time|bone|joint|height|wind(?!ow)|pos", re.I)
_LEAVES_IN_PLACE = re.compile("light|sun|cam|eye|view|uv|tex|normal", re.I)
_IDENTITY = np.eye(4)


class VertexBounds:
    """Guesses from its names what a shader does. The caller checks that against the depth."""

    def __init__(self, names: Names | None) -> None:
        self._names = names
        self._boxes: WeakKeyDictionary[Any, tuple[Any, Floats | None]] = WeakKeyDictionary()
        self._models: dict[int, list[Uniform] | None] = {}

    def forget(self) -> None:
        self._boxes.clear()
        self._models.clear()

    def place(
        self, domain: Any, program: int, uniforms: Sequence[Uniform], camera: CameraUniforms | None
    ) -> Placed | None:
        """Call it where the domain would be drawn. None if its shader may put it anywhere."""
        if program not in self._models:
            self._models[program] = self._model_uniforms(uniforms)
        models = self._models[program]
        if models is None or len(models) > 1 or (camera and camera.may_hold_model):
            return None
        if (box := self._box_of(domain)) is None:
            return None
        model = models[0].read_matrix() if models else _IDENTITY
        return box, model.T if camera and camera.is_transposed else model

    @staticmethod
    def boxes(placed: Sequence[Placed | None]) -> Boxes | None:
        if not placed or any(each is None for each in placed):
            return None
        boxes, models = map(np.array, zip(*filter(None, placed), strict=True))
        center = np.einsum("nij,nj->in", models[:, :3, :3], boxes[:, 0]) + models[:, :3, 3].T
        half = np.einsum("nij,nj->in", np.abs(models[:, :3, :3]), boxes[:, 1])
        # A model matrix that has yet to be set is all zeros, and tells nothing.
        return Boxes(center, half) if half.any() and np.isfinite(center + half).all() else None

    def _model_uniforms(self, uniforms: Sequence[Uniform]) -> list[Uniform] | None:
        models = []
        for uniform in uniforms:
            role = role_of(uniform, self._names) or usual_role(uniform.name)
            if role is Role.MODEL and uniform.is_matrix:
                models.append(uniform)
            elif role is None and _may_move(uniform.name, uniform.is_matrix):
                return None
        return models

    def _box_of(self, domain: Any) -> Floats | None:
        regions = [list(each) for each in domain.allocator.get_allocated_regions()]
        known = self._boxes.get(domain)
        if known is None or known[0] != regions or _has_new_positions(domain):
            known = self._boxes[domain] = regions, _measure(domain, *regions)
        return known[1]


def _may_move(name: str, is_matrix: bool = False) -> bool:
    return (is_matrix or bool(_MOVES.search(name))) and not _LEAVES_IN_PLACE.search(name)


def _has_new_positions(domain: Any) -> bool:
    buffers = domain.attrib_name_buffers.items()
    return any(
        getattr(each, "_dirty", True) and _POSITION.fullmatch(name) for name, each in buffers
    )


def _measure(domain: Any, starts: list[int], sizes: list[int]) -> Floats | None:
    attributes = domain.attribute_names
    positions = [name for name in attributes if _POSITION.fullmatch(name)]
    if len(positions) != 1 or not starts or any(each.instance for each in attributes.values()):
        return None
    attribute = attributes[positions[0]]
    if (
        attribute.count < 3
        or attribute.normalize
        or sum(map(_may_move, attributes)) > _may_move(positions[0])
    ):
        return None
    data = np.ctypeslib.as_array(domain.attrib_name_buffers[positions[0]].data)
    rows = data[: len(data) - len(data) % attribute.count].reshape(-1, attribute.count)
    used = [rows[start : start + size, :3] for start, size in zip(starts, sizes, strict=True)]
    columns = np.concatenate(used).T.astype(float, order="C")
    low, high = columns.min(axis=1), columns.max(axis=1)
    return np.array([low + high, high - low]) / 2
