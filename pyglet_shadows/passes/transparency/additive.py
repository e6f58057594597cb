"""Additive surfaces. Sums need no order, so they take up no layers."""

from __future__ import annotations

from pathlib import Path

from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from .surfaces import BY_CHANNEL, NEARER, Surfaces

_ADDITIVE = Path(__file__).with_name("additive.frag")
# Drawn a little nearer, so that a glow which lies on a pane is on one side of it all over.
_ADDING = RasterState(depth_write=False, blend=BY_CHANNEL, polygon_offset=NEARER)


def add_light(surfaces: Surfaces, near: GpuTexture | None, far: GpuTexture | None) -> None:
    """Add what lies between two layers' depths to the canvas. None is no bound."""
    if not len(surfaces.additive):
        return
    frame, state = surfaces.frame, _ADDING._replace(depth_test="greater" if near else None)
    frame.device.set_target(target_of(frame.canvas.color, *[near] if near else []))
    surfaces.draw(surfaces.unordered(_ADDITIVE, state, far), surfaces.additive)
