"""Stencil shadow volumes (Crow 1977; Heidmann 1991), counted where the depth test fails.

Everitt and Kilgard 2002, "Practical and robust stenciled shadow volumes": capped volumes and a
clamped depth let the eye stand in shadow. Kim, Kim and Turk 2008, "A shadow volume algorithm for
opaque and transparent non-manifold casters": counting every face's own volume suits any mesh.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...core import checks
from ...core.checks import Setting
from ...gpu.raster import RasterState, Stencil
from ...objects.lights import Light
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.frame import Frame
from ..surface_masks.surface_masks import SurfaceMasks
from .extruder import FLAT, Extruder, Volumes, of_sheets, volumes_in_view

_COUNT = RasterState(
    depth_test="less",
    color_write=False,
    stencil=Stencil(front=("keep", "decr_wrap", "keep"), back=("keep", "incr_wrap", "keep")),
)
_SHADE_AND_RESET = RasterState(stencil=Stencil("notequal", 0, ("keep", "zero", "zero")))
_VEIL = RasterState(depth_test="less", blend=("one", "one_minus_src_alpha"))
_VEIL_COLOR = (0.15, 0.09, 0.0, 0.15)  # amber, times its alpha
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class ShadowVolumePass(ShadowPass):
    """Hard shadows, exact in every sample of every pixel, with nothing to tune.

    Translucent surfaces neither cast nor receive them, and cut-outs cast through a shadow map.

    Args:
        view: "volumes" draws their sides over the picture. None is the plain picture.
        lights: The lights that it serves. None: all that cast shadows.
    """

    view = Setting(checks.one_of(None, "volumes"))

    def __init__(self, *, view: str | None = None, lights: Iterable[Light] | None = None) -> None:
        super().__init__(lights=lights)
        self.view = view
        self._viewer = VolumeViewPass(self)

    def steps(self) -> Sequence[Pass]:
        return (self, self._viewer) if self.view else (self,)

    def run(self, frame: Frame) -> None:
        served = self.served(frame)
        if not served:
            return
        masks = SurfaceMasks(frame, len(served), frame.canvas.samples)
        frame.device.set_target(masks.target(0))
        frame.device.clear(depth=1.0, stencil=0)
        masks.draw_depth()
        for layer, index in enumerate(served):
            frame.device.set_target(masks.target(layer))
            frame.device.clear((0, 0, 0, 0))
            whole = volumes_in_view(frame, frame.emitters[index].place)
            for volumes in (*_halves(whole), of_sheets(frame, whole)):
                if not len(volumes.casters):
                    continue
                _extruder(frame).draw(frame, volumes, masks.clip_from_world, _COUNT)
                frame.fill(FLAT, _SHADE_AND_RESET, uniforms={"color": (1, 1, 1, 1)})
        masks.hand_over({index: layer for layer, index in enumerate(served)})


class VolumeViewPass(Pass):
    """Draws the sides of a pass's volumes as veils."""

    reads = ("color", "depth")
    writes = ("color",)
    order = -10

    def __init__(self, subject: ShadowPass) -> None:
        self._subject = subject

    def run(self, frame: Frame) -> None:
        frame.device.set_target(frame.canvas.target)
        for index in self._subject.served(frame):
            volumes = volumes_in_view(frame, frame.emitters[index].place)
            if len(volumes.casters):
                _extruder(frame).draw(
                    frame, volumes, frame.view.clip_from_world, _VEIL, _VEIL_COLOR, caps=False
                )


def _extruder(frame: Frame) -> Extruder:
    return frame.cache.keep("extruder", Extruder)


def _halves(volumes: Volumes) -> list[Volumes]:
    """The casters in two sets that follow no pattern, to be counted apart.

    Eight bits of stencil take 256 volumes for none. Light then leaks only where both counts wrap.
    """
    is_first = np.arange(len(volumes.casters)) * _GOLDEN_RATIO % 1 < 0.5
    return [volumes._replace(casters=volumes.casters[half]) for half in (is_first, ~is_first)]
