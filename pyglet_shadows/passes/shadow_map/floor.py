"""Finds a flat floor whose shadow nobody can see. It would fill every texel of the sun's maps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.projections import Floats
from ...pipeline.frame import Frame
from ...scene.instances import Instances
from ...scene.meshes import BULGE

NO_FLOOR = -1

_MOST_TRIANGLES = 12  # a box


class _Floor(NamedTuple):
    """Heights count along `axis`, towards the sun."""

    row: int
    axis: int
    up: float  # 1 or −1
    top: float
    low: list[float]
    high: list[float]
    covers_things: bool  # whether any receiver reaches under its top


class FloorFinder:
    """The floor is the largest caster, if that is an opaque rectangle or box along the axes.

    It cannot shadow itself. So it need not cast while the eye is above it, and every receiver is
    above it too, or hidden under it.
    """

    def __init__(self) -> None:
        self._found: tuple[object, _Floor | None] = None, None
        self._checked: tuple[object, bool] = None, False

    def find(self, frame: Frame, to_sun: Floats) -> int:
        """The row of the instance that the sun's maps can do without, or NO_FLOOR."""
        # Other passes may look up shadows anywhere, and not just on what the eye sees.
        if frame.shading.lights_air or sum("shading" in step.reads for step in frame.passes) > 1:
            return NO_FLOOR
        ups = [1.0 if each > 0 else -1.0 for each in to_sun.tolist()]
        if self._found[0] != (key := (frame.instances.version, ups)):
            self._found = key, self._floor_of(frame.instances, ups)
        floor, eye = self._found[1], frame.view.eye.tolist()
        if floor is None or floor.up * eye[floor.axis] <= floor.top:
            return NO_FLOOR
        if floor.covers_things:  # which show past its edge, unless the eye is over it
            is_over = all(floor.low[i] < eye[i] < floor.high[i] for i in _others(floor.axis))
            return floor.row if is_over and not frame.view.is_orthographic else NO_FLOOR
        return floor.row

    def _floor_of(self, instances: Instances, ups: list[float]) -> _Floor | None:
        if not len(instances.casters):
            return None
        centers, halves = instances.boxes
        row = int((halves.sum(axis=0) * instances.casts).argmax())
        center, half = centers[:, row], halves[:, row]
        axis = int(half.argmin())
        up, rounding = ups[axis], _rounding(half)[axis]
        if not (instances.casts[row] and _is_plain(instances, row, half[axis] > rounding)):
            return None
        if self._checked[0] != (key := (instances.stamps[row], up)):
            self._checked = key, _is_box(instances, row, axis, up)
        if not self._checked[1]:
            return None
        top = up * center[axis] + half[axis]
        is_under = up * centers[axis] - halves[axis] < top - rounding
        is_under[row] = False
        (under,) = (is_under & instances.receives).nonzero()
        if len(under):
            boxes = instances.boxes.take(under)
            reaches = np.abs(boxes.center - center[:, None]) + boxes.half
            if any(reaches[i].max() > half[i] for i in _others(axis)):
                return None
        low, high = (center - half).tolist(), (center + half).tolist()
        return _Floor(row, axis, up, top, low, high, bool(len(under)))


def _rounding(half: Floats) -> Floats:
    """How far off its place along each axis a vertex may be, in float32 and after a turn."""
    return 1e-6 * half + 1e-9 * half.max()


def _others(axis: int) -> tuple[int, int]:
    return (axis + 1) % 3, (axis + 2) % 3


def _is_plain(instances: Instances, row: int, has_sides: bool) -> bool:
    """Opaque, and with no normals that could catch light on a side that faces away from it."""
    style = instances.styles[instances.style_of[row]]
    if style.cutoff is not None or style.transparency or (has_sides and style.normal_texture):
        return False
    return not instances.is_deformed[row] and instances.index_counts[row] <= 3 * _MOST_TRIANGLES


def _is_box(instances: Instances, row: int, axis: int, up: float) -> bool:
    """Whether its faces are flat and lie in those of its bounds, and fill the top one."""
    center, half = (each[:, row] for each in instances.boxes)
    corners = instances.triangles_of(row) - center
    rounding = _rounding(half)
    high, low = (np.abs(corners - side * half).max(axis=1) <= rounding for side in (1, -1))
    top = corners[(high if up > 0 else low)[:, axis]]
    facing = -up if instances.is_mirrored[row] else up
    area = facing * np.cross(top[:, 1] - top[:, 0], top[:, 2] - top[:, 0])[:, axis].sum() / 2
    whole = 4 * np.delete(half, axis).prod()
    is_flat = np.abs(instances.meshes[row].vertices[:, BULGE]).max() <= rounding.max()
    return bool(is_flat and (high | low).any(axis=1).all() and abs(area - whole) < 1e-5 * whole)
