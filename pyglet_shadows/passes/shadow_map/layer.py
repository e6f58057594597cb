"""The light pass for one map, which draws only what has changed since the last time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.boxes import Boxes
from ...geometry.fitting.tiles import Tile
from ...gpu.device import Target
from ...gpu.raster import Rect
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.painter import Technique
from ...scene.instances import Indices
from .casting import Casting

Drawing = Callable[[], None]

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

    def prepare(self, casting: Casting, tile: Tile) -> Drawing | None:
        """Do any copying, and return the drawing that brings the map up to date, if it needs any.

        A copy waits for all that was drawn into the atlas, so all layers copy before any draws.
        """
        instances, has_batches = casting.frame.instances, bool(casting.batches)
        projection = tile, casting.settings
        is_steady = projection == self._projection
        if is_steady:
            if not has_batches and self._version == instances.version:
                return None
            projection = self._projection
            tile = projection[0]  # the same, with its matrices already worked out
        casters = self._casters_if_changed(casting, tile, is_steady)
        version = -1 if has_batches else instances.version
        if casters is None:
            self._version = version
            return None
        self._projection = None  # until it is drawn, which may raise
        opaque = casters[~instances.is_translucent[casters]] if self._tints else casters
        movers = self._keep_resting(casting, tile, opaque) if is_steady else None

        def draw() -> None:
            frame, technique = casting.frame, casting.technique
            frame.device.set_target(self._target)
            if movers is None:
                self._resting_contents = None
                frame.device.clear(depth=1.0)
            drawn = opaque if movers is None else movers
            frame.painter.draw(technique, drawn, tile.clip_from_world, casting.hides_back_faces)
            view, lens = tile.view_from_world, tile.clip_from_view
            frame.draw_batches(casting.batches, view, lens, technique.state)
            if self._tints:
                self._draw_glass(casting, tile, casters[instances.is_translucent[casters]])
            frame.stats.maps_redrawn += 1
            self._projection, self._version = projection, version

        return draw

    def _casters_if_changed(self, casting: Casting, tile: Tile, is_steady: bool) -> Indices | None:
        instances = casting.frame.instances
        rows = instances.moved_since(self._version if is_steady else -1)
        inside = casting.casts_into(tile, rows, self._maps.size[0])
        if isinstance(rows, slice):
            self._inside = inside
        elif casting.batches or inside.any() or self._inside[rows].any():
            self._inside[rows] = inside
        else:
            return None
        (casters,) = self._inside.nonzero()
        before = self._contents
        self._contents = None if casting.batches else instances.signature(casters)
        return None if is_steady and not casting.batches and self._contents == before else casters

    @cached_property
    def _target(self) -> Target:
        return target_of((self._maps, self.index))

    def _keep_resting(self, casting: Casting, tile: Tile, opaque: Indices) -> Indices | None:
        """Restore the casters at rest, and return the others. None where that does not pay."""
        instances, size = casting.frame.instances, self._maps.size
        moving = casting.moving[opaque]
        resting = opaque[~moving]
        if not len(resting) or (len(resting) == len(opaque) and not casting.batches):
            return None
        triangles = int(instances.index_counts[resting].sum()) // 3
        if size[0] * size[1] + _TEXELS_A_TRIANGLE * triangles <= _WORTH_A_COPY:
            return None
        self._restore(casting, tile, resting)
        movers = opaque[moving]
        if not casting.batches:
            self._disturbed = _patches(instances.boxes.take(movers), tile, size)
        return movers

    def _restore(self, casting: Casting, tile: Tile, resting: Indices) -> None:
        """Make the map hold the resting casters alone."""
        frame, maps, device = casting.frame, self._maps, casting.frame.device
        self._resting = self._resting or GpuTexture(device, maps.format, maps.size)
        source, contents = target_of(self._resting), frame.instances.signature(resting)
        if contents != self._resting_contents:
            device.set_target(source)
            device.clear(depth=1.0)
            culled = casting.hides_back_faces
            frame.painter.draw(casting.technique, resting, tile.clip_from_world, culled)
            self._resting_contents, self._disturbed = contents, [source.rect]
        for patch in self._disturbed:
            device.copy(source._replace(rect=patch), self._target, depth=True)
        self._disturbed = [source.rect]

    def _draw_glass(self, casting: Casting, tile: Tile, glass: Indices) -> None:
        """The tint of all panes before the opaque depth, then the nearest pane's tint and depth."""
        assert self._tints is not None
        frame, state = casting.frame, casting.technique.state
        culled = casting.hides_back_faces & ~frame.instances.is_two_sided
        product = state._replace(depth_write=False, blend=("zero", "src_color"))
        for index, pass_state in ((self.index, product), (self.index + 1, state)):
            frame.device.set_target(target_of((self._tints, index), (self._maps, index)))
            frame.device.clear(_WHITE, depth=1.0 if pass_state.depth_write else None)
            frame.painter.draw(Technique(_TINT, pass_state), glass, tile.clip_from_world, culled)

    def delete(self) -> None:
        if self._resting:
            self._resting.delete()


def _patches(movers: Boxes, tile: Tile, size: tuple[int, int]) -> list[Rect]:
    """Rectangles that hold the movers' texels: one each, if they are few and far apart."""
    boxes = movers if movers.size <= _FEW else movers.merged()
    patches = boxes.footprints(tile.clip_from_world, size)
    left, bottom = min(x for x, _, _, _ in patches), min(y for _, y, _, _ in patches)
    width = max(x + w for x, _, w, _ in patches) - left
    height = max(y + h for _, y, _, h in patches) - bottom
    apart = sum(w * h for _, _, w, h in patches) + _WORTH_A_COPY * (len(patches) - 1)
    return patches if apart < width * height else [(left, bottom, width, height)]
