"""Whether the eye pass can work along the axes of a frame's only light, a sun.

Turned that way, a triangle's corners are rounded off its plane, which must stay well under a texel.
"""

from __future__ import annotations

import math

from ...geometry.fitting.sun_frame import SunAxes
from ...geometry.fitting.tiles import Tile
from ...geometry.projections import Floats
from ...pipeline.frame import Frame
from .depth_map import DepthMap

_MOST_TEXELS = 2**20  # across an instance. Its rounding is then a sixteenth of one.
_MOST_TEXELS_AT_FIRST = 2**16


class AlongSun:
    """Changing axes compiles shaders. So it starts only with room to spare, and ends for good."""

    def __init__(self) -> None:
        self._most_texels, self._has_ended = _MOST_TEXELS_AT_FIRST, False

    def rotation(self, frame: Frame, maps: list[tuple[Tile, DepthMap]]) -> Floats | None:
        """From the world's axes to those of the sun's maps. None where that will not do."""
        if self._has_ended:
            return None
        texel = min((max(tile.sides) / piece.size for tile, piece in maps), default=math.inf)
        widest = 2 * frame.instances.boxes.half.max(initial=0)
        if widest > self._most_texels * texel:
            self._has_ended = True
            return None
        self._most_texels = _MOST_TEXELS
        return SunAxes.of(maps[0][0].frame if maps else frame.emitters[0].frame).rotation
