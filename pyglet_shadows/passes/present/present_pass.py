"""The last step of a frame that was drawn into textures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...gpu.raster import RasterState
from ...pipeline.base import Pass
from ...pipeline.frame import Frame

_PRESENT = Path(__file__).with_name("present.frag")


class PresentPass(Pass):
    """Merges the samples, encodes sRGB, and leaves the depth for the game's later drawing.

    A shader does it, since a blit needs formats that match, and a window's seldom do.
    """

    reads = ("color", "depth")
    order = 2**31

    def run(self, frame: Frame) -> None:
        canvas = frame.canvas
        if not canvas.is_presented:
            state, defines, uniforms = presentation(frame)
            images = {"color": canvas.color, "depth": canvas.depth}
            frame.device.set_target(canvas.destination)
            frame.fill(_PRESENT, state, defines, uniforms | images)


def presentation(frame: Frame) -> tuple[RasterState, dict[str, Any], dict[str, Any]]:
    """The state, constants and uniforms of a shader that includes present.glsl."""
    shading, curve = frame.shading, frame.shading.tone_curve
    has_background = frame.chosen_background or shading.fog_color or shading.shows_sky
    keeps_backdrop = frame.is_late and not has_background
    state = RasterState(
        depth_test="lequal" if frame.is_late else "always",
        blend=("one", "one_minus_src_alpha") if keeps_backdrop else None,
    )
    defines = {
        "SAMPLES": frame.canvas.samples,
        "KEEPS_ALPHA": frame.keeps_alpha,
        "KEEPS_BACKDROP": keeps_backdrop,
        **({"DITHERS": True} if shading.fog_color else {}),
        **(curve.defines if curve else {}),
    }
    uniforms = {
        "corner": frame.canvas.destination.rect[:2],
        "bare_color": frame.background[:3],
        **(curve.uniforms if curve else {}),
    }
    return state, defines, uniforms
