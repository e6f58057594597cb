"""The eye pass: the opaque scene, shaded with what the other passes have handed over."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

from ...core.checks import LARGEST
from ...core.color import srgb_from_linear
from ...gpu.raster import RasterState
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from ...pipeline.tone_curves import ToneCurve

OPAQUE = Path(__file__).with_name("opaque.frag")
_SKY = Path(__file__).with_name("sky.frag")
_HORIZON = 1e4  # in far distances: so far that fitting the far plane changes nothing


@lru_cache(maxsize=8)
def _encoded(curve: ToneCurve | None, *linear: float) -> list[float]:
    return srgb_from_linear(curve.mapped(linear) if curve else linear).tolist()


class EyePass(Pass):
    reads = ("shading",)
    writes = ("color", "depth")
    order = -100

    def run(self, frame: Frame) -> None:
        *rgb, alpha = frame.background
        if frame.canvas.is_direct:
            clear = [*_encoded(frame.shading.tone_curve, *rgb), alpha]
        else:
            clear = [*(channel * alpha for channel in rgb), alpha]
        frame.device.set_target(frame.canvas.target)
        frame.device.clear(clear, depth=1.0, stencil=None if frame.canvas.is_direct else 0)

        opaque = frame.in_view[~frame.instances.is_translucent[frame.in_view]]
        has_sky = frame.shading.fogs_background or frame.shading.shows_sky
        if has_sky:
            frame.shading.uniforms["horizon_distance"] = min(_HORIZON * frame.view.reach, LARGEST)
        if frame.canvas.is_direct and (curve := frame.shading.tone_curve):
            frame.shading.defines |= curve.defines
            frame.shading.uniforms |= curve.uniforms
        defines, uniforms = frame.shading.along_sun()
        defines = {**defines, **frame.device.sample_defines(frame.canvas.samples)}
        technique = frame.shaded(OPAQUE, RasterState(depth_test="less"), defines, uniforms)
        frame.painter.draw(technique, opaque, frame.view.clip_from_world, frame.hides_back_faces)
        if has_sky:
            sky = frame.shaded(_SKY, RasterState(depth_test="lequal", depth_write=False))
            frame.fill_with(sky)
