"""What all of one light's maps have in common in a frame."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry.boxes import Boxes
from ...geometry.fitting.tiles import Tile
from ...geometry.projections import Floats
from ...gpu.raster import RasterState
from ...objects.lights import Emitter
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique
from ...scene.instances import Indices

_COVER_TEXELS = 8  # a filter reads this far into the part that a finer tile covers


class Rules(NamedTuple):
    """How one pass draws its casters, and which."""

    polygon_offset: tuple[float, ...]
    takes_cut_outs_alone: bool


class Casting:
    """Most frames redraw no map, so whatever takes an array is worked out when it is asked for.

    Args:
        spread: The widest soft kernel's reach, in the plane's units.
    """

    def __init__(self, frame: Frame, emitter: Emitter, rules: Rules, spread: float) -> None:
        self.frame, self._emitter, self._spread = frame, emitter, spread
        polygon_offset, self._takes_cut_outs_alone = rules
        batches = () if rules.takes_cut_outs_alone else frame.batches
        self.batches = [batch for batch in batches if batch.casts_shadows]
        state = RasterState("less", depth_clamp=True, polygon_offset=polygon_offset)
        self.technique = Technique(state=state)
        self.settings = frame.view.origin.tobytes(), polygon_offset, spread
        self._extents: tuple[Indices | slice, Floats, Floats] | None = None

    @cached_property
    def _casts(self) -> NDArray[np.bool_]:
        instances = self.frame.instances
        casts = instances.blocking(self._emitter.place)
        return casts & instances.is_cut_out if self._takes_cut_outs_alone else casts

    @cached_property
    def moving(self) -> NDArray[np.bool_]:
        return self.frame.instances.moving

    @cached_property
    def hides_back_faces(self) -> NDArray[np.bool_]:
        """Open meshes cast from either side. A solid's back is in the shadow of its front."""
        instances = self.frame.instances
        if self._emitter.is_sun:
            return instances.is_solid
        return instances.is_solid & instances.boxes.gaps(self._emitter.place[:3]).any(axis=0)

    def casts_into(self, tile: Tile, rows: Indices | slice, size: int) -> NDArray[np.bool_]:
        """Which of those instances belong in the tile's map, of `size` texels a side."""
        casts = self._casts[rows]
        if tile.position is not None:
            return casts & self._boxes(rows).touching(tile.planes)
        # The sun's tiles are all boxes along one frame, so comparing is enough.
        if self._extents is None or self._extents[0] is not rows:
            local = self._boxes(rows).along(tile.frame)
            self._extents = rows, local.low, local.high
        _, (left, bottom, _), (right, top, front) = self._extents
        casts = casts & (right >= tile.low[0]) & (left <= tile.high[0]) & (front >= -tile.far)
        casts &= (top >= tile.low[1]) & (bottom <= tile.high[1])
        if cover := tile.covered_by:
            margin = self._spread + _COVER_TEXELS * max(tile.sides) / size
            is_beside = (left < cover.low[0] + margin) | (right > cover.high[0] - margin)
            casts &= is_beside | (bottom < cover.low[1] + margin) | (top > cover.high[1] - margin)
        return casts

    def _boxes(self, rows: Indices | slice) -> Boxes:
        center, half = self.frame.instances.boxes
        return Boxes(center[:, rows], half[:, rows])
