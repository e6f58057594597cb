"""Ambient occlusion from a small depth buffer, as a function that the eye pass calls.

It is the slice integral of Jimenez et al. 2016, over arcs of finite thickness. Each texel of a 5×5
block takes a slice of its own, and a blur sums them.
"""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ...core import checks
from ...core.checks import Setting
from ...geometry.view import View
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique

_ARCS, _BLUR, _LOOKUP = (
    Path(__file__).with_name(name) for name in ("arcs.frag", "arcs_blur.frag", "occlusion.glsl")
)
_DEPTH_ALONE = Technique(state=RasterState(depth_test="less", color_write=False))
_ON_SURFACES = RasterState(depth_test="greater", depth_write=False)
_DEPTH_FORMAT = "depth_component32f"
_NO_SURFACE = 1e30

_FITTED_RADIUS = 1 / 8  # of a point's distance, or of the height of an orthographic view


class AmbientOcclusionPass(Pass):
    """Dims ambient and environment light where nearby surfaces keep it off. Lights are unchanged.

    Args:
        radius: How far away a surface still counts, in world units. None is an eighth of each
            point's distance from the eye, which suits any scale.
        strength: At 1 the light falls by the cosine-weighted share of rays that are stopped.
            0 is no effect, and more than 1 is darker than nature.
    """

    writes = ("shading",)

    radius = Setting(checks.optional(checks.number(above=0, below=checks.LARGEST)))
    strength = Setting(checks.number(0, checks.LARGEST))

    def __init__(self, radius: float | None = None, strength: float = 1.0) -> None:
        self.radius, self.strength = radius, strength

    def run(self, frame: Frame) -> None:
        grid = _Grid(frame.view)
        radius = (self.radius / grid.unit, 0) if self.radius else (0, grid.fitted_radius)
        image = _draw_occlusion(frame, grid, _draw_depth(frame, grid.size), radius)
        frame.shading.add(
            _LOOKUP,
            "occlusion",
            uniforms={
                "own_image": image,
                "own_texel": np.divide(1, grid.size),
                "own_texels_per_pixel": np.divide(grid.size, frame.size),
                "own_near_plane": [*frame.view.forward / grid.unit, -grid.near],
                "own_growth": grid.growth,
                "own_strength": self.strength,
            },
        )


class _Grid:
    """The texels, each of several pixels: occlusion is soft, so more would show little.

    Attributes:
        unit: A texel's height on the near plane. Shaders measure by it, so the scale drops out.
        near: The near plane's distance, in those units. Depths count from there.
        growth: How much higher a texel is for each unit of depth.
        fitted_radius: In texels. A long lens does not stretch it past a quarter of the picture.
    """

    def __init__(self, view: View) -> None:
        width, height = view.size
        side = min(width, height)
        pixels_per_texel = max(2 if side < 360 else 3, side // 270)
        self.size = math.ceil(width / pixels_per_texel), math.ceil(height / pixels_per_texel)
        texel, near = view.pixel_size * height / self.size[1], view.depth_range[0]
        self.growth, self.unit = (0.0, texel) if view.is_orthographic else (texel, texel * near)
        self.near = near / self.unit
        distance = self.size[1] if view.is_orthographic else 1 / texel
        self.fitted_radius = min(_FITTED_RADIUS * distance, self.size[1] / 4)


def _draw_depth(frame: Frame, size: tuple[int, int]) -> GpuTexture:
    """Of the opaque surfaces, the scene's and the game's."""
    view, instances = frame.view, frame.instances
    depth = frame.cache.keep("depth", GpuTexture, _DEPTH_FORMAT, size)
    frame.device.set_target(target_of(depth))
    frame.device.clear(depth=1.0)
    opaque = frame.in_view[(instances.is_surface & ~instances.is_translucent)[frame.in_view]]
    frame.painter.draw(_DEPTH_ALONE, opaque, view.clip_from_world, frame.hides_back_faces)
    frame.draw_batches(
        frame.batches, view.view_from_world, view.clip_from_view, _DEPTH_ALONE.state, in_color=True
    )
    return depth


def _draw_occlusion(
    frame: Frame, grid: _Grid, depth: GpuTexture, radius: tuple[float, float]
) -> GpuTexture:
    device, view, size = frame.device, frame.view, grid.size
    # A depth test skips the background. It takes a copy, since the depths are also read.
    mask = frame.cache.keep("mask", GpuTexture, _DEPTH_FORMAT, size)
    device.copy(target_of(depth), target_of(mask), depth=True)
    arcs, halfway = (frame.cache.keep(key, GpuTexture, "r32f", size) for key in ("arcs", "halfway"))
    for image in (halfway, arcs):
        device.set_target(target_of(image, mask))
        device.clear((_NO_SURFACE, 0, 0, 0))

    place_from_texel = np.diag([1, 1, 1, grid.unit]) @ view.eye_from_pixel(size)
    uniforms = {
        "depth": depth,
        "size": size,
        "place_from_texel": place_from_texel / abs(place_from_texel[3]).max(),
        "near_plane": [*view.forward, -grid.near],
        "growth": grid.growth,
        "radius": radius,
    }
    frame.fill(_ARCS, _ON_SURFACES, {"ORTHOGRAPHIC": view.is_orthographic}, uniforms)
    for source, result, stride, gain in (
        (arcs, halfway, (1 / size[0], 0), 1.0),
        (halfway, arcs, (0, 1 / size[1]), 2.0),  # arcs.frag stores halves
    ):
        device.set_target(target_of(result, mask))
        uniforms = {"arcs": source, "stride": stride, "growth": grid.growth, "gain": gain}
        frame.fill(_BLUR, _ON_SURFACES, uniforms=uniforms)
    return arcs
