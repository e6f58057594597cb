"""The light pass for one map, which draws only what has changed since the last time."""

from __future__ import annotations

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.fitting.windows import Window
from ...gpu.device import Target
from ...gpu.raster import Rect
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.painter import Brush
from ...scene.instances import Indices, Instances
from .casting import Casting

_TINT = Path(__file__).with_name("tint.frag")
_WHITE = (1.0, 1.0, 1.0, 1.0)
# A copy stalls the drawing around it, so a small map with few triangles is simply drawn again.
_WORTH_A_COPY, _TEXELS_A_TRIANGLE = 256**2, 100
_FEW = 8  # up to so many movers get a patch each


class Layer:
    """Casters at rest are kept in a texture of their own once others move among them.

    A frame then copies back the patch that the movers covered, and draws the movers alone.
    """

    def __init__(self, maps: GpuTexture, tints: GpuTexture | None, index: int) -> None:
        self.index, self._maps, self._tints = index, maps, tints
        self._projection: Any = None
        self._version = -1
        self._contents: int | None = None
        self._inside = np.empty(0, bool)  # for every instance, whether it casts into the map
        self._resting: GpuTexture | None = None
        self._resting_contents: int | None = None
        self._disturbed: list[Rect] = []  # where the map differs from `_resting`

    def update(self, casting: Casting, window: Window) -> None:
        """Bring the map up to date."""
        instances, has_guests = casting.frame.instances, bool(casting.guests)
        projection = window, casting.settings
        is_steady = projection == self._projection
        if is_steady:
            if not has_guests and self._version == instances.version:
                return
            projection = self._projection
            window = projection[0]  # the same, with its matrices already worked out
        rows = instances.moved_since(self._version if is_steady else -1)
        inside = casting.casts_into(window, rows, self._maps.size[0])
        if isinstance(rows, slice):
            self._inside = inside
        elif has_guests or inside.any() or self._inside[rows].any():
            self._inside[rows] = inside
        else:
            self._version = instances.version
            return
        (casters,) = self._inside.nonzero()
        contents = None if has_guests else instances.signature(casters)
        if not is_steady or has_guests or contents != self._contents:
            self._projection = None  # in case the game's drawing raises
            self._draw(casting, window, casters, is_steady)
            casting.frame.stats.maps_redrawn += 1
        self._projection, self._contents = projection, contents
        self._version = -1 if has_guests else instances.version

    def _draw(self, casting: Casting, window: Window, casters: Indices, is_steady: bool) -> None:
        frame, guests, brush = casting.frame, casting.guests, casting.brush
        instances, size = frame.instances, self._maps.size
        opaque = casters[~instances.is_translucent[casters]] if self._tints else casters
        moving = casting.moving[opaque]
        resting = opaque[~moving]
        has_both = len(resting) and (guests or len(resting) < len(opaque))
        if is_steady and has_both and self._is_worth_a_copy(instances, resting):
            self._restore(casting, window, resting)
            opaque = opaque[moving]
            if not guests:
                boxes = instances.boxes.take(opaque)
                boxes = boxes if boxes.size <= _FEW else boxes.merged()
                self._disturbed = boxes.footprints(window.clip_from_world, size)
        else:
            self._resting_contents = None
            frame.device.set_target(self._target)
            frame.device.clear(depth=1.0)
        frame.painter.draw(brush, opaque, window.clip_from_world, casting.hides_back_faces)
        frame.draw_guests(guests, window.view_from_world, window.clip_from_view, brush.state)
        if self._tints:
            self._draw_glass(casting, window, casters[instances.is_translucent[casters]])

    @cached_property
    def _target(self) -> Target:
        return target_of((self._maps, self.index))

    def _is_worth_a_copy(self, instances: Instances, resting: Indices) -> bool:
        triangles = int(instances.index_counts[resting].sum()) // 3
        return math.prod(self._maps.size) + _TEXELS_A_TRIANGLE * triangles > _WORTH_A_COPY

    def _restore(self, casting: Casting, window: Window, resting: Indices) -> None:
        """Make the map hold the resting casters alone, and leave it as the target."""
        frame, maps, device = casting.frame, self._maps, casting.frame.device
        self._resting = self._resting or GpuTexture(device, maps.format, maps.size)
        source, contents = target_of(self._resting), frame.instances.signature(resting)
        if contents != self._resting_contents:
            device.set_target(source)
            device.clear(depth=1.0)
            culled = casting.hides_back_faces
            frame.painter.draw(casting.brush, resting, window.clip_from_world, culled)
            self._resting_contents, self._disturbed = contents, [source.rect]
        for patch in self._disturbed:
            device.copy(source._replace(rect=patch), self._target, depth=True)
        self._disturbed = [source.rect]

    def _draw_glass(self, casting: Casting, window: Window, glass: Indices) -> None:
        """The tint of all panes before the opaque depth, then the nearest pane's tint and depth."""
        assert self._tints is not None
        frame, state = casting.frame, casting.brush.state
        culled = casting.hides_back_faces & ~frame.instances.is_two_sided
        product = state._replace(depth_write=False, blend=("zero", "src_color"))
        for index, pass_state in ((self.index, product), (self.index + 1, state)):
            frame.device.set_target(target_of((self._tints, index), (self._maps, index)))
            frame.device.clear(_WHITE, depth=1.0 if pass_state.depth_write else None)
            frame.painter.draw(Brush(_TINT, pass_state), glass, window.clip_from_world, culled)

    def delete(self) -> None:
        if self._resting:
            self._resting.delete()
