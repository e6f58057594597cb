"""One shadow map: a grid of texels on a light's image plane."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..boxes import frustum_planes
from ..projections import Floats, Vector, orthographic, perspective, view_matrix
from .sun_frame import SunAxes

Pair = tuple[float, float]

SNAPS = 16  # a tile moves in steps of this fraction of its side
_FILTER_TEXELS = 3.5  # the widest PCF kernel's reach


class Budget(NamedTuple):
    """What the user allows."""

    size: int  # texels a side
    depth_bits: int
    cascades: int
    distance: float  # from the eye, past which nothing need be shadowed

    @property
    def usable(self) -> float:
        """The texels a side that are left after filtering and snapping have had theirs."""
        return max(self.size * (1 - 1 / SNAPS) - 2 * _FILTER_TEXELS, self.size / 4)


@dataclass(frozen=True, eq=False)
class Tile:
    """The plane's coordinates are world units for the sun, and tangents for a lamp."""

    key: Hashable  # tells it from its light's other tiles, from frame to frame
    frame: Floats  # rows: right, up and back. The sun's are a little skewed.
    position: Floats | None  # None for the sun
    low: Pair
    high: Pair
    near: float
    far: float
    reach: float = math.inf  # it serves points this close to the eye
    covered_by: Tile | None = None  # a finer one that serves all points inside it

    def __eq__(self, other: object) -> bool:
        """Whether a map drawn for the one serves the other."""
        return isinstance(other, Tile) and self._shape == other._shape

    def __hash__(self) -> int:
        return hash(self._shape)

    @cached_property
    def _shape(self) -> tuple[Hashable, ...]:
        place = None if self.position is None else self.position.tobytes()
        box = self.low, self.high, self.near, self.far
        return self.frame.tobytes(), place, box, self.covered_by

    @property
    def sides(self) -> Pair:
        return self.high[0] - self.low[0], self.high[1] - self.low[1]

    @cached_property
    def view_from_world(self) -> Floats:
        return view_matrix(self.frame, np.zeros(3) if self.position is None else self.position)

    @cached_property
    def clip_from_view(self) -> Floats:
        lens = orthographic if self.position is None else perspective
        return lens(self.low, self.high, self.near, self.far)

    @cached_property
    def clip_from_world(self) -> Floats:
        return self.clip_from_view @ self.view_from_world

    @cached_property
    def planes(self) -> Floats:
        """All but the near plane: depth is clamped, so that nearer casters still cast."""
        return frustum_planes(self.clip_from_world)[:5]

    def scale_and_offset(self, eye: Floats) -> tuple[list[float], list[float]]:
        """From the shader's plane coordinates to the map's u, v and depth.

        Those are (x, y, 1)/−z from a lamp. For the sun they are (x, y, −z) from the eye, along
        its `SunAxes` and sheared.
        """
        (width, height), span = self.sides, self.far - self.near
        left, bottom = self.low
        if self.position is None:
            x, y, z = (self.frame @ eye).tolist()
            offset = [(x - left) / width, (y - bottom) / height, (-z - self.near) / span]
            across, up = SunAxes.of(self.frame).stretch
            return [across / width, up / height, 1 / span], offset
        scale = [1 / width, 1 / height, -self.far * self.near / span]
        return scale, [-left / width, -bottom / height, self.far / span]


def snapped(center: Vector, texel: Vector, size: int, origin: Vector = (0, 0)) -> tuple[Pair, Pair]:
    """The corners of a tile near `center`, whose texels lie on a grid through `origin`."""
    step, (left, bottom), (width, height) = max(size // SNAPS, 1), origin, texel
    x, y = center[0] - left, center[1] - bottom
    column = round(x / (width * step)) * step - size // 2
    row = round(y / (height * step)) * step - size // 2
    left, bottom = left + column * width, bottom + row * height
    return (left, bottom), (left + size * width, bottom + size * height)
