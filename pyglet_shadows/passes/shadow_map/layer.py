"""The light pass for one map, which draws only what has changed since the last time."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.boxes import Boxes
from ...geometry.fitting.windows import Window
from ...gpu.raster import RasterState, Rect
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.frame import Frame
from ...pipeline.painter import Brush
from ...scene.instances import Indices, Instances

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

    def update(
        self, frame: Frame, window: Window, offset: tuple[float, ...], margin: float
    ) -> None:
        """Bring the map up to date. `margin` is the widest kernel's reach, in plane units."""
        instances = frame.instances
        has_guests = any(guest.casts_shadows for guest in frame.guests)
        projection = window, frame.view.origin.tobytes(), offset, margin
        is_steady = projection == self._projection
        if is_steady:
            if not has_guests and self._version == instances.version:
                return
            projection = self._projection
            window = projection[0]  # the same, with its matrices already worked out
        rows = instances.moved_since(self._version if is_steady else -1)
        inside = _casts_into(window, instances, rows, margin, self._maps.size[0])
        if isinstance(rows, slice):
            self._inside = inside
        elif has_guests or inside.any() or self._inside[rows].any():
            self._inside[rows] = inside
        else:
            self._version = instances.version
            return
        casters = np.flatnonzero(self._inside)
        contents = None if has_guests else instances.signature(casters)
        if not is_steady or has_guests or contents != self._contents:
            self._projection = None  # in case the game's drawing raises
            state = RasterState("less", depth_clamp=True, polygon_offset=offset)
            self._draw(frame, window, state, casters, is_steady)
            frame.stats.maps_redrawn += 1
        self._projection, self._contents = projection, contents
        self._version = -1 if has_guests else instances.version

    def _draw(
        self, frame: Frame, window: Window, state: RasterState, casters: Indices, is_steady: bool
    ) -> None:
        instances, size = frame.instances, self._maps.size
        guests = [guest for guest in frame.guests if guest.casts_shadows]
        brush, culled = Brush(state=state), _hides_back_faces(frame, window)
        opaque = casters[~instances.is_translucent[casters]] if self._tints else casters
        moving = instances.moving[opaque]
        resting = opaque[~moving]
        saved = size[0] * size[1] + _TEXELS_A_TRIANGLE * instances.index_counts[resting].sum() / 3
        if is_steady and len(resting) and saved > _WORTH_A_COPY and (guests or moving.any()):
            self._restore(frame, window, brush, resting, culled)
            opaque = opaque[moving]
            if not guests:
                boxes = instances.boxes.take(opaque)
                boxes = boxes if boxes.size <= _FEW else boxes.merged()
                self._disturbed = boxes.footprints(window.clip_from_world, size)
        else:
            self._resting_contents = None
            frame.device.set_target(target_of((self._maps, self.index)))
            frame.device.clear(depth=1.0)
        frame.painter.draw(brush, opaque, window.clip_from_world, culled)
        frame.draw_guests(guests, window.view_from_world, window.clip_from_view, state)
        if self._tints:
            self._draw_glass(frame, window, state, casters[instances.is_translucent[casters]])

    def _restore(
        self, frame: Frame, window: Window, brush: Brush, resting: Indices, culled: NDArray[Any]
    ) -> None:
        """Make the map hold the resting casters alone, and leave it as the target."""
        maps, device = self._maps, frame.device
        self._resting = self._resting or GpuTexture(device, maps.format, maps.size)
        source, contents = target_of(self._resting), frame.instances.signature(resting)
        if contents != self._resting_contents:
            device.set_target(source)
            device.clear(depth=1.0)
            frame.painter.draw(brush, resting, window.clip_from_world, culled)
            self._resting_contents, self._disturbed = contents, [source.rect]
        for patch in self._disturbed:
            device.copy(source._replace(rect=patch), target_of((maps, self.index)), depth=True)
        self._disturbed = [source.rect]

    def _draw_glass(self, frame: Frame, window: Window, state: RasterState, glass: Indices) -> None:
        """The tint of all panes before the opaque depth, then the nearest pane's tint and depth."""
        assert self._tints is not None
        instances = frame.instances
        culled = _hides_back_faces(frame, window) & ~instances.is_two_sided
        product = state._replace(depth_write=False, blend=("zero", "src_color"))
        for index, pass_state in ((self.index, product), (self.index + 1, state)):
            frame.device.set_target(target_of((self._tints, index), (self._maps, index)))
            frame.device.clear(_WHITE, depth=1.0 if pass_state.depth_write else None)
            frame.painter.draw(Brush(_TINT, pass_state), glass, window.clip_from_world, culled)

    def delete(self) -> None:
        if self._resting:
            self._resting.delete()


def _casts_into(
    window: Window, instances: Instances, rows: Indices | slice, margin: float, size: int
) -> NDArray[np.bool_]:
    boxes = Boxes(instances.boxes.center[:, rows], instances.boxes.half[:, rows])
    casts = instances.casts[rows] & boxes.touching(window.planes)
    if cover := window.covered_by:
        margin += 8 * (window.high - window.low).max() / size
        local = boxes.seen_from(cover.frame[:2], np.zeros(3))
        low, high = cover.low[:, None] + margin, cover.high[:, None] - margin
        casts &= ((local.low < low) | (local.high > high)).any(axis=0)
    return casts


def _hides_back_faces(frame: Frame, window: Window) -> NDArray[np.bool_]:
    """Open meshes cast from either side. A solid's back is in the shadow of its front."""
    instances = frame.instances
    if window.position is None:
        return instances.is_solid
    return instances.is_solid & instances.boxes.gaps(window.position).any(axis=0)
