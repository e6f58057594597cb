"""Transparency in any order, by depth peeling (Everitt 2001)."""

from __future__ import annotations

import numpy as np

from ...core import checks
from ...core.checks import Setting
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from .peeling import Peeler


class TransparencyPass(Pass):
    """Draws translucent surfaces. A graph has one when it needs it; add your own to tune it.

    Args:
        layers: How many surfaces, from the eye, are blended in their exact order. Those behind
            them are averaged. 0 averages all, which is cheapest, and does not refract.
    """

    reads = ("color", "depth", "shading")
    writes = ("color",)
    order = -20

    layers = Setting(checks.integer(0, 32))

    def __init__(self, layers: int = 4) -> None:
        self.layers = layers

    def run(self, frame: Frame) -> None:
        surfaces = frame.in_view[frame.instances.is_translucent[frame.in_view]]
        if not len(surfaces):
            return
        peeler = Peeler(frame, surfaces, self.layers)
        # A layer is a property of a point, not of a pixel, so each sample is peeled by itself.
        for sample, offset in enumerate(frame.canvas.sample_offsets()):
            peeler.blend_onto(sample, np.array(offset))
