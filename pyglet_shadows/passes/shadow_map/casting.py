"""What all of one light's maps have in common in a frame."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...geometry.boxes import Boxes
from ...geometry.fitting.windows import Window
from ...geometry.projections import Floats
from ...gpu.raster import RasterState
from ...lights import Emitter
from ...pipeline.frame import Frame
from ...pipeline.painter import Brush
from ...scene.instances import Indices

_COVER_TEXELS = 8  # a filter reads this far into the part that a finer window covers


class Casting:
    """Most frames redraw no map, so whatever takes an array is worked out when it is asked for.

    Args:
        spread: The widest soft kernel's reach, in the plane's units.
    """

    def __init__(
        self, frame: Frame, emitter: Emitter, polygon_offset: tuple[float, ...], spread: float
    ) -> None:
        self.frame, self._emitter, self._spread = frame, emitter, spread
        self.guests = [guest for guest in frame.guests if guest.casts_shadows]
        state = RasterState("less", depth_clamp=True, polygon_offset=polygon_offset)
        self.brush = Brush(state=state)
        self.settings = frame.view.origin.tobytes(), polygon_offset, spread
        self._extents: tuple[Indices | slice, Floats, Floats] | None = None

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

    def casts_into(self, window: Window, rows: Indices | slice, size: int) -> NDArray[np.bool_]:
        """Which of those instances belong in the window's map, of `size` texels a side."""
        casts = self.frame.instances.casts[rows]
        if window.position is not None:
            return casts & self._boxes(rows).touching(window.planes)
        # The sun's windows are all boxes along one frame, so comparing is enough.
        if self._extents is None or self._extents[0] is not rows:
            local = self._boxes(rows).along(window.frame)
            self._extents = rows, local.low, local.high
        _, (left, bottom, _), (right, top, front) = self._extents
        casts = casts & (right >= window.low[0]) & (left <= window.high[0]) & (front >= -window.far)
        casts &= (top >= window.low[1]) & (bottom <= window.high[1])
        if cover := window.covered_by:
            margin = self._spread + _COVER_TEXELS * max(window.sides) / size
            is_beside = (left < cover.low[0] + margin) | (right > cover.high[0] - margin)
            casts &= is_beside | (bottom < cover.low[1] + margin) | (top > cover.high[1] - margin)
        return casts

    def _boxes(self, rows: Indices | slice) -> Boxes:
        center, half = self.frame.instances.boxes
        return Boxes(center[:, rows], half[:, rows])
