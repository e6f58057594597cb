"""The inputs of facets.glsl and guide.glsl: positions and smooth normals, from depth alone.

Depth gives each facet's own normal. A game shades a round mesh smoothly, so light must turn to
shade along the round surface, not facet by facet. A small picture of the normals is blurred for
that, within each surface.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.projections import Floats
from ...geometry.view import View
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.frame import Frame

_GUIDE, _MEASURE, _SMOOTH = (
    Path(__file__).with_name(f"{name}.frag") for name in ("guide", "measure", "smooth")
)
_GUIDE_SIDE = 72  # about so many texels on the shorter side
_STRIDES = 5, 2, 1


def facet_uniforms(frame: Frame) -> dict[str, Any]:
    eye_from_pixel = frame.view.eye_from_pixel(frame.size)
    return {
        "depth_after": frame.canvas.depth,
        "sample_offsets": frame.canvas.sample_offsets(),
        "last_pixel": np.subtract(frame.size, 1),
        "eye_from_pixel": eye_from_pixel,
        "pixel_from_eye": np.linalg.inv(eye_from_pixel),
        "pixel_measures": _pixel_measures(frame.view, eye_from_pixel),
    }


def smoothed(frame: Frame, facets: dict[str, Any]) -> dict[str, Any]:
    """Draw the guide, and return the uniforms that read it."""
    spacing = max(round(min(frame.size) / _GUIDE_SIDE), 2)
    size = -(-frame.size[0] // spacing), -(-frame.size[1] // spacing)
    layout = {"guide_spacing": spacing, "last_texel": np.subtract(size, 1)}

    def image(name: str, format: str) -> list[GpuTexture]:
        keep = frame.cache.keep
        return [keep((name, index), GpuTexture, format, size, NEAREST) for index in (0, 1)]

    def draw(shader: Path, *outputs: GpuTexture, **uniforms: Any) -> None:
        frame.device.set_target(target_of(*outputs))
        defines = {"SAMPLES": frame.canvas.samples, "PRESENTS": True}
        frame.fill(shader, defines=defines, uniforms={**facets, **layout, **uniforms})

    guides, sizes = image("guide", "rgba32f"), image("facet sizes", "rgba8")
    draw(_GUIDE, guides[0])
    draw(_MEASURE, sizes[0], guide=guides[0])
    for stride in _STRIDES:
        draw(_SMOOTH, guides[1], sizes[1], guide=guides[0], facet_sizes=sizes[0], stride=stride)
        guides.reverse()
        sizes.reverse()
    return {"guide": guides[0], **layout}


def _pixel_measures(view: View, eye_from_pixel: Floats) -> list[float]:
    """Pixels to a unit of length, and nearness to a pixel's width: both are linear in nearness."""
    step, (growth, start) = math.hypot(*eye_from_pixel[:3, 1]), eye_from_pixel[3, 2:].tolist()
    if view.is_orthographic:
        return [start / step, step / math.hypot(*eye_from_pixel[:3, 2]), 0.0, 0.0]
    # w is proportional to the reciprocal of the distance.
    start = max(start, growth * 1e-9)
    return [start / step, view.pixel_size * start / growth, growth / step, view.pixel_size]
