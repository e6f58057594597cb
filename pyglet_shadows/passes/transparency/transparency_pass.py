"""Transparency in any order, by depth peeling (Everitt 2001)."""

from __future__ import annotations

from ...core import checks
from ...core.checks import Setting
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from .additive import add_light
from .peeling import blend_panes
from .surfaces import Surfaces


class TransparencyPass(Pass):
    """Draws translucent surfaces. A graph has one when it needs it; add your own to tune it.

    Args:
        layers: How many surfaces, from the eye, are blended in their exact order. Those behind
            them are averaged. 0 averages all, which is cheapest, and does not refract.
            Additive surfaces do not count, and solid texels hide what is behind them anyway.
    """

    reads = ("color", "depth", "shading")
    writes = ("color",)
    order = -20

    layers = Setting(checks.integer(0, 32))

    def __init__(self, layers: int = 4) -> None:
        self.layers = layers

    def run(self, frame: Frame) -> None:
        translucent = frame.in_view[frame.instances.is_translucent[frame.in_view]]
        if not len(translucent):
            return
        if not frame.device.has_sample_shading:
            frame.canvas.resolve()  # a layer belongs to a sample, and shaders know only pixels
        surfaces = Surfaces(frame, translucent)
        if len(surfaces.panes):
            blend_panes(surfaces, self.layers)
        else:
            add_light(surfaces, None, None)
