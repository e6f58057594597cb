"""Shadows and fog on what the game draws with its own shaders.

The batches draw over an 8-bit copy of the picture, as they would over the window. Wherever that
changes the copy, the depth tells the position and the face's normal (Williams 1978 shadowed
finished frames so), and the batch's colour is dimmed by the share of the light that is lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...geometry.projections import Floats, translation
from ...geometry.view import View
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.canvas import COLOR_FORMAT, DEPTH_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.game_batch import GameBatch

_ENCODE, _RELIGHT = (Path(__file__).with_name(name) for name in ("encode.frag", "relight.frag"))


class BatchPass(Pass):
    """Draws the game's batches. A graph has one when it needs it.

    Attributes:
        shadow_passes: Those of this frame. A light that none of them serves dims nothing.
    """

    reads = ("color", "depth", "shading")
    writes = ("color", "depth")
    order = -50

    shadow_passes: Sequence[ShadowPass] = ()

    def run(self, frame: Frame) -> None:
        for receives in (True, False):
            if batches := [batch for batch in frame.batches if batch.receives_shadows == receives]:
                images = _draw(frame, batches)
                _relight(frame, images, {"RECEIVES": receives})


def _draw(frame: Frame, batches: Sequence[GameBatch]) -> dict[str, GpuTexture]:
    """Returns the picture before and after the batches. Their depth goes into the canvas."""
    device, canvas, view = frame.device, frame.canvas, frame.view
    formats = {"color_before": COLOR_FORMAT, "depth_before": DEPTH_FORMAT, "color_after": "rgba8"}
    images = {
        name: frame.cache.keep(name, GpuTexture, format, frame.size, NEAREST, 0, canvas.samples)
        for name, format in formats.items()
    }
    before = target_of(images["color_before"], images["depth_before"])
    device.copy(canvas.target, before)
    device.copy(canvas.target, before, depth=True, stencil=True)
    device.set_target(target_of(images["color_after"], canvas.depth))
    frame.fill(_ENCODE, defines={"SAMPLES": canvas.samples}, uniforms={"color": canvas.color})
    frame.draw_batches(
        batches, view.view_from_world, view.clip_from_view, RasterState("less"), True
    )
    device.clear(stencil=0)
    return {**images, "depth_after": canvas.depth}


def _relight(frame: Frame, images: dict[str, GpuTexture], defines: dict[str, int]) -> None:
    canvas, eye_from_pixel = frame.canvas, _eye_from_pixel(frame.view)
    uniforms = {
        **images,
        "sample_offsets": canvas.sample_offsets(),
        "eye_from_pixel": eye_from_pixel,
        "pixel_from_eye": np.linalg.inv(eye_from_pixel),
    }
    technique = frame.shaded(
        _RELIGHT, RasterState(), {**defines, "SAMPLES": canvas.samples}, uniforms
    )
    frame.device.set_target(target_of(canvas.color))
    frame.fill_with(technique)


def _eye_from_pixel(view: View) -> Floats:
    """From (x, y, 1 − depth). Counted from the far plane, float32 keeps all of depth's 24 bits."""
    scale = np.diag([2 / view.size[0], 2 / view.size[1], -2, 1])
    return view.eye_from_clip @ translation((-1, -1, 1)) @ scale @ translation((0.5, 0.5, 0))
