"""The light pass for one map, which draws only what has changed since the last time."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.boxes import Boxes
from ...geometry.fitting.tiles import Tile
from ...gpu.raster import Rect
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.game_batch import GameBatch
from ...pipeline.painter import Technique
from ...scene.instances import Indices
from .atlas import Atlas, Piece
from .casting import Casting

Drawing = Callable[[], None]

_TINT = Path(__file__).with_name("tint.frag")
_WHITE = (1.0, 1.0, 1.0, 1.0)
# A copy stalls the drawing around it, so a small map with few triangles is simply drawn again.
_WORTH_A_COPY, _TEXELS_A_TRIANGLE = 256**2, 100
_FEW = 8  # up to so many movers get a patch each


class DepthMap(Piece):
    """Casters at rest are kept in a texture of their own once others move among them.

    A frame then copies back the patch that the movers covered, and draws the movers alone.
    """

    def __init__(self, atlas: Atlas, size: int) -> None:
        super().__init__(size)
        self._atlas = atlas
        self._projection: Any = None
        self._version = -1
        self._contents: int | None = None
        self._batches: list[tuple[GameBatch, int]] = []  # with their versions, as drawn
        self._inside = np.empty(0, bool)  # for every instance, whether it casts into the map
        self._resting: tuple[GpuTexture, int] | None = None  # the copy, and what is in it
        self._disturbed: list[Rect] = []  # where the map differs from that copy

    def prepare(
        self, casting: Casting, tile: Tile, nearby: Indices | None = None
    ) -> Drawing | None:
        """Do any copying, and return the drawing that brings the map up to date, if it needs any.

        A copy waits for all that was drawn into the atlas, so all maps copy before any draws.

        Args:
            nearby: The only instances that can cast into it, if the caller knows them.
        """
        instances, has_glass = casting.frame.instances, self._atlas.format.has_glass
        projection = tile, casting.settings, self.placings
        is_steady = projection == self._projection
        if is_steady:
            projection = self._projection
            tile = projection[0]  # the same, with its matrices already worked out
        batches = [batch for batch in casting.batches if _may_cast_into(batch, tile)]
        versions = [(batch, batch.version) for batch in batches]
        is_kept = is_steady and versions == self._batches
        if is_kept and self._version == instances.version:
            return None
        if nearby is not None:
            casters = nearby[casting.casts_into(tile, nearby, self.size)]
        elif self._track_casters(casting, tile, is_steady) or not is_kept:
            (casters,) = self._inside.nonzero()
        else:
            self._version = instances.version
            return None
        before, self._contents = self._contents, instances.signature(casters)
        if is_kept and self._contents == before:
            self._version = instances.version
            return None
        self._projection = None  # until it is drawn, which may raise
        opaque = casters[~instances.is_translucent[casters]] if has_glass else casters
        movers = self._keep_resting(casting, tile, opaque, bool(batches)) if is_steady else None

        def draw() -> None:
            frame, technique = casting.frame, casting.technique
            frame.device.set_target(self._atlas.target(self))
            if movers is None:
                self._resting = None
                frame.device.clear(depth=1.0)
            drawn = opaque if movers is None else movers
            frame.painter.draw(technique, drawn, tile.clip_from_world, casting.hides_back_faces)
            frame.draw_batches(batches, tile.view_from_world, tile.clip_from_view, technique.state)
            if has_glass:
                self._draw_glass(casting, tile, casters[instances.is_translucent[casters]])
            frame.stats.maps_redrawn += 1
            self._projection, self._version, self._batches = projection, instances.version, versions

        return draw

    def _track_casters(self, casting: Casting, tile: Tile, is_steady: bool) -> bool:
        """Bring `_inside` up to date. Returns whether any that changed is or was among them."""
        instances = casting.frame.instances
        if is_steady and self._version == instances.version:
            return False
        rows = instances.moved_since(self._version if is_steady else -1)
        inside = casting.casts_into(tile, rows, self.size)
        if isinstance(rows, slice):
            self._inside = inside
            return True
        is_affected = bool(inside.any() or self._inside[rows].any())
        self._inside[rows] = inside
        return is_affected

    def _keep_resting(
        self, casting: Casting, tile: Tile, opaque: Indices, has_batches: bool
    ) -> Indices | None:
        """Restore the casters at rest, and return the others. None where that does not pay."""
        instances, moving = casting.frame.instances, casting.moving[opaque]
        resting = opaque[~moving]
        is_still = len(resting) == len(opaque) and not has_batches
        if not len(resting) or (is_still and not self._holds(resting, casting)):
            return None
        triangles = int(instances.index_counts[resting].sum()) // 3
        if self.size**2 + _TEXELS_A_TRIANGLE * triangles <= _WORTH_A_COPY:
            return None
        if (copy := self._atlas.copy_for(self)) is None:
            return None
        self._restore(casting, tile, resting, copy)
        movers = opaque[moving]
        if not has_batches:
            self._disturbed = (
                [] if is_still else _patches(instances.boxes.take(movers), tile, copy.size)
            )
        return movers

    def _holds(self, resting: Indices, casting: Casting) -> bool:
        """Whether the copy has just those, as when the last mover has left or was hidden."""
        kept = self._resting
        return kept is not None and kept[1] == casting.frame.instances.signature(resting)

    def _restore(self, casting: Casting, tile: Tile, resting: Indices, copy: GpuTexture) -> None:
        """Make the map hold the resting casters alone."""
        frame, device = casting.frame, casting.frame.device
        source, contents = target_of(copy), (copy, frame.instances.signature(resting))
        if contents != self._resting:
            self._resting = None
            device.set_target(source)
            device.clear(depth=1.0)
            culled = casting.hides_back_faces
            frame.painter.draw(casting.technique, resting, tile.clip_from_world, culled)
            self._resting, self._disturbed = contents, [source.rect]
        target = self._atlas.target(self)
        for patch in self._disturbed:
            device.copy(source._replace(rect=patch), target, depth=True, shift=(self.x, self.y))
        self._disturbed = [source.rect]

    def _draw_glass(self, casting: Casting, tile: Tile, glass: Indices) -> None:
        """The tint of all panes before the opaque depth, then the nearest pane's tint and depth."""
        frame, state = casting.frame, casting.technique.state
        culled = casting.hides_back_faces & ~frame.instances.is_two_sided
        slope, steps = state.polygon_offset or (0.0, 0.0)
        # A little nearer than the opaque casters, so that glass which lies on one counts all over.
        nearer = slope - 0.5, steps - 4
        product = state._replace(
            depth_write=False, blend=("zero", "src_color"), polygon_offset=nearer
        )
        for second, pass_state in ((False, product), (True, state)):
            frame.device.set_target(self._atlas.target(self, with_tints=True, second=second))
            frame.device.clear(_WHITE, depth=1.0 if second else None)
            frame.painter.draw(Technique(_TINT, pass_state), glass, tile.clip_from_world, culled)


def _may_cast_into(batch: GameBatch, tile: Tile) -> bool:
    return batch.bounds is None or bool(batch.bounds.touching(tile.planes).any())


def _patches(movers: Boxes, tile: Tile, size: tuple[int, int]) -> list[Rect]:
    """Rectangles that hold the movers' texels: one each, if they are few and far apart."""
    boxes = movers if movers.size <= _FEW else movers.merged()
    patches = boxes.footprints(tile.clip_from_world, size)
    left, bottom = min(x for x, _, _, _ in patches), min(y for _, y, _, _ in patches)
    width = max(x + w for x, _, w, _ in patches) - left
    height = max(y + h for _, y, _, h in patches) - bottom
    apart = sum(w * h for _, _, w, h in patches) + _WORTH_A_COPY * (len(patches) - 1)
    return patches if apart < width * height else [(left, bottom, width, height)]
