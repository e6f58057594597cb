"""The explaining views that replace the picture, or are drawn over it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.fitting.tiles import Tile
from ...geometry.projections import translation
from ...gpu.device import Shader
from ...gpu.raster import RasterState, Rect
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from ..eye.eye_pass import OPAQUE
from .atlas import Atlas, Piece

PAINTED_VIEWS = ("projected_depth", "projected_distance", "comparison", "cascades")
SCREEN_VIEWS = ("light", "depth", "frusta")

_HERE = Path(__file__).parent
_FRUSTUM = Shader(_HERE / "frustum.vert", _HERE / "frustum.frag")


class ExplainPass(Pass):
    """`subject` is the view, the light's tiles with their pieces, and the atlas of those."""

    reads = ("color", "depth")
    writes = ("color",)
    order = -10

    subject: tuple[Any, Sequence[tuple[Tile, Piece]], Atlas] | None = None

    def run(self, frame: Frame) -> None:
        if self.subject is None:
            return
        view, maps, atlas = self.subject
        device, target = frame.device, frame.canvas.target
        device.set_target(target)
        if view == "frusta":
            for index, (tile, _) in enumerate(maps):
                _draw_frustum(frame, tile, index)
            return
        device.clear((0.01, 0.01, 0.01, 1.0), depth=1.0)
        for (tile, piece), panel in zip(maps, _panels(len(maps), frame.size), strict=True):
            device.set_target(target._replace(rect=panel, is_whole=False))
            if view == "light":
                _draw_from_light(frame, tile)
            else:
                crowding = 0.0 if tile.position is None else 1 - tile.near / tile.far
                uniforms = {
                    **atlas.uniforms,
                    "piece": np.divide((piece.x, piece.y, piece.size), atlas.format.side),
                    "layer": piece.layer,
                    "crowding": crowding,
                }
                frame.fill(_HERE / "depth_view.frag", uniforms=uniforms)


def _panels(count: int, size: tuple[int, int]) -> list[Rect]:
    """The largest equal squares that fit, in reading order."""
    width, height = size

    def side(columns: int) -> int:
        return min(width // columns, height // -(-count // columns))

    columns = max(range(1, count + 1), key=side, default=1)
    step = side(columns) if count else 0
    left, top = (width - columns * step) // 2, (height + -(-count // columns) * step) // 2
    inner = max(step - 2, 1)
    places = (divmod(index, columns) for index in range(count))
    return [(left + x * step + 1, top - (y + 1) * step + 1, inner, inner) for y, x in places]


def _draw_from_light(frame: Frame, tile: Tile) -> None:
    frame.device.clear((*frame.background[:3], 1.0))
    # The light sees no shadows, and the fog is the eye's.
    technique = frame.shaded(OPAQUE, RasterState("less", depth_clamp=True))._replace(snippets=())
    frame.painter.draw(technique, frame.instances.shown, tile.clip_from_world)


def _draw_frustum(frame: Frame, tile: Tile, index: int) -> None:
    view = frame.view
    eye_from_tile = np.linalg.inv(tile.clip_from_world @ translation(view.eye))
    frame.device.program(_FRUSTUM, {})
    frame.device.set_uniforms(
        {"clip_from_tile": view.clip_from_eye @ eye_from_tile, "index": index}
    )
    frame.device.set_state(RasterState("lequal", depth_write=False, depth_clamp=True))
    frame.device.draw_generated(24, lines=True)
