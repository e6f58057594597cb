"""Ambient occlusion from a small depth buffer, as a function that the eye pass calls.

It is the slice integral of Jimenez et al. 2016, over arcs of finite thickness. Each texel of a 3×3
block takes slices of its own, and a blur of that size sums them, which leaves no noise.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...core import checks
from ...core.checks import Setting
from ...geometry.projections import Floats, translation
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

_SHORT_SIDE = 240  # about so many texels; occlusion is soft, so more would show little
_FITTED_RADIUS = 0.1  # of the height of the view, at each surface's own distance


class AmbientOcclusionPass(Pass):
    """Dims ambient and environment light where nearby surfaces keep it off. Lights are unchanged.

    Args:
        radius: How far away a surface still counts, in world units. None is a tenth of the height
            that the view has at each point's distance, which suits any scale.
        strength: At 1 the light falls by the cosine-weighted share of rays that are stopped.
            0 is no effect, and more than 1 is darker than nature.
    """

    writes = ("shading",)

    radius = Setting(checks.optional(checks.number(above=0, below=checks.LARGEST)))
    strength = Setting(checks.number(0, checks.LARGEST))

    def __init__(self, radius: float | None = None, strength: float = 1.0) -> None:
        self.radius, self.strength = radius, strength

    def run(self, frame: Frame) -> None:
        view = frame.view
        shrink = max(round(min(frame.size) / _SHORT_SIDE), 1)
        size = -(-frame.size[0] // shrink), -(-frame.size[1] // shrink)
        depth = _draw_depth(frame, size)
        arcs, blurred = (frame.cache.keep(key, GpuTexture, "r32f", size) for key in (0, 1))

        # The unit of length is the height of a texel on the near plane, so the scale drops out.
        growth = 0.0 if view.is_orthographic else view.pixel_size * frame.size[1] / size[1]
        near = view.depth_range[0]
        unit = view.pixel_size * frame.size[1] / size[1] if view.is_orthographic else growth * near
        place_from_texel = np.diag([1 / unit] * 3 + [1]) @ _eye_from_texel(view, size)
        along = np.append(view.forward, -near / unit)

        frame.device.set_target(target_of(arcs))
        frame.fill(
            _ARCS,
            defines={"ORTHOGRAPHIC": view.is_orthographic},
            uniforms={
                "depth": depth,
                "place_from_texel": place_from_texel / abs(place_from_texel[3]).max(),
                "near_plane": along,
                "growth": growth,
                "radius": (self.radius / unit, 0) if self.radius else (0, _FITTED_RADIUS * size[1]),
            },
        )
        frame.device.set_target(target_of(blurred))
        frame.fill(_BLUR, uniforms={"arcs": arcs, "growth": growth})
        frame.shading.add(
            _LOOKUP,
            "occlusion",
            uniforms={
                "own_image": blurred,
                "own_near_plane": along * (1 / unit, 1 / unit, 1 / unit, 1),
                "own_growth": growth,
                "own_texels_per_pixel": np.divide(size, frame.size),
                "own_strength": self.strength,
            },
        )


def _draw_depth(frame: Frame, size: tuple[int, int]) -> GpuTexture:
    """Of the opaque surfaces, the scene's and the game's."""
    view, instances = frame.view, frame.instances
    depth = frame.cache.keep("depth", GpuTexture, "depth_component32f", size)
    frame.device.set_target(target_of(depth))
    frame.device.clear(depth=1.0)
    opaque = frame.in_view[(instances.is_surface & ~instances.is_translucent)[frame.in_view]]
    frame.painter.draw(_DEPTH_ALONE, opaque, view.clip_from_world, frame.hides_back_faces)
    frame.draw_batches(
        frame.batches, view.view_from_world, view.clip_from_view, _DEPTH_ALONE.state, in_color=True
    )
    return depth


def _eye_from_texel(view: View, size: tuple[int, int]) -> Floats:
    """From (x, y, 1 − depth). Counted from the far plane, float32 keeps all of depth's bits."""
    scale = np.diag([2 / size[0], 2 / size[1], -2, 1])
    return view.eye_from_clip @ translation((-1, -1, 1)) @ scale @ translation((0.5, 0.5, 0))
