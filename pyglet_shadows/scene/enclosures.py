"""Skies and bulbs, which block no light of theirs unless `casts_shadows` was set on them."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ..geometry.projections import Floats
from ..geometry.shells import Surroundings, is_hollow
from ..objects.texture import Texture
from .glowing_part import GlowingPart
from .instance_table import InstanceTable
from .meshes import POSITION, Mesh
from .rows import NO_ROWS, Flags, Indices
from .styles import Style

_OVERHANG = 0.1  # of a sky's half size, by which things may stand out of its box
_ENCLOSED = 0.9  # the share of the lit things that a sky holds
_SMALLEST_SKY = 1 / 8  # of the largest lit thing, which is usually the ground
_ROUNDING = 1e-4  # of a bulb's size: lamps this close in it count as one
_MOST_REMEMBERED, _MOST_TEXTURES = 4096, 8


class _Shape:
    """What has been found out about one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self._triangles = mesh.vertices[:, POSITION].astype(float)[mesh.indices.reshape(-1, 3)]
        self._half, self._surroundings = mesh.half, Surroundings(self._triangles)
        self._is_hollow: bool | None = None
        self._holds: dict[bytes, bool] = {}
        self._glowing_parts: dict[Texture, GlowingPart] = {}

    @property
    def is_hollow(self) -> bool:
        if self._is_hollow is None:
            self._is_hollow = is_hollow(self._triangles, self._half)
        return self._is_hollow

    def holds(self, point: Floats) -> bool:
        """All lanterns of one kind have their lamps in one place, and so share the answer."""
        step = _ROUNDING * self._half.max()
        rounded = np.round(point / step) * step + 0.0
        if (key := rounded.tobytes()) not in self._holds:
            if len(self._holds) >= _MOST_REMEMBERED:
                self._holds.clear()
            self._holds[key] = self._surroundings.enclose(rounded)
        return self._holds[key]

    def glowing_part(self, mesh: Mesh, texture: Texture) -> GlowingPart:
        """`mesh` is this shape's own, which it must not keep alive."""
        if texture not in self._glowing_parts:
            if len(self._glowing_parts) >= _MOST_TEXTURES:
                self._glowing_parts.clear()
            self._glowing_parts[texture] = GlowingPart(mesh, texture)
        return self._glowing_parts[texture]


class Enclosures:
    """Tells which of a table's instances are skies, and which are a lamp's bulbs."""

    def __init__(self) -> None:
        self._shapes: WeakKeyDictionary[Mesh, _Shape] = WeakKeyDictionary()
        self._unlit = self._glowing = NO_ROWS
        self._styles: list[Style] = []

    def take_flags(self, table: InstanceTable, styles: list[Style]) -> None:
        """Call it whenever the table's looks or flags have changed."""
        (rows,) = (table.glows & table.is_shown & table.is_surface).nonzero()
        rows = rows[~table.casts_explicitly[rows]]
        self._glowing, self._unlit = rows, rows[table.is_unlit[rows]]
        self._styles = styles

    def skies(self, table: InstanceTable, eye: Floats | None) -> Indices:
        """Unlit shells around all that is lit, or around the eye and all but a wider ground."""
        if not len(self._unlit):
            return NO_ROWS
        lit = table.boxes.take((table.is_shown & table.is_surface & ~table.is_unlit).nonzero()[0])
        unlit, sizes = table.boxes.take(self._unlit), lit.half.max(axis=0)
        own_sizes = unlit.half.max(axis=0)
        rooms, largest = (
            unlit.half + _OVERHANG * own_sizes,
            (sizes if lit.size else own_sizes).max(),
        )
        has_eye = np.zeros(unlit.size, bool) if eye is None else unlit.distances(eye) == 0
        is_large = np.where(
            has_eye, own_sizes >= _SMALLEST_SKY * largest, rooms.max(axis=0) >= largest
        )
        skies = []
        for index in (is_large & (has_eye | bool(lit.size))).nonzero()[0].tolist():
            reaches = np.abs(lit.center - unlit.center[:, [index]]) + lit.half
            is_held = (reaches <= rooms[:, [index]]).all(axis=0)
            if has_eye[index]:
                is_held |= sizes > own_sizes[index]
            row = self._unlit[index]
            if is_held.sum() >= _ENCLOSED * lit.size and self._shape(table, row).is_hollow:
                skies.append(row)
        return np.array(skies, np.int64)

    def bulbs(self, table: InstanceTable, place: Floats) -> Indices:
        """The unlit or glowing instances around a light's homogeneous place."""
        if not (len(self._glowing) and place[3]):
            return NO_ROWS
        rows = self._glowing[~table.boxes.take(self._glowing).gaps(place[:3]).any(axis=0)]
        return np.array([row for row in rows.tolist() if self._holds(table, row, place)], np.int64)

    def blocking(self, table: InstanceTable, place: Floats) -> Flags:
        """Which instances cast shadows in the light at `place`."""
        if not len(bulbs := self.bulbs(table, place)):
            return table.casts
        casts = table.casts.copy()
        casts[bulbs] = False
        return casts

    def _holds(self, table: InstanceTable, row: int, place: Floats) -> bool:
        linear, offset = table.matrices[row, :, :3], table.matrices[row, :, 3]
        if not (np.linalg.det(linear) and table.halves[row].any()):
            return False
        shape, point = self._shape(table, row), np.linalg.solve(linear, place[:3] - offset)
        style = self._styles[table.style_of[row]]
        texture = None if style.unlit else style.emissive_texture
        if texture and not shape.glowing_part(table.meshes[row], texture).holds(point):
            return False
        return shape.holds(point)

    def _shape(self, table: InstanceTable, row: int) -> _Shape:
        mesh = table.meshes[row]
        if mesh not in self._shapes:
            self._shapes[mesh] = _Shape(mesh)
        return self._shapes[mesh]
