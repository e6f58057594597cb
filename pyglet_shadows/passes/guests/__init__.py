"""Shadows and fog on what the game draws with its own shaders.

The guests draw over an 8-bit copy of the picture, as they would over the window. Wherever that
changes the copy, the depth tells the position and the face's normal (Williams 1978 shadowed
finished frames so), and the guest's colour is dimmed by the share of the light that is lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...geometry.projections import Floats, translation
from ...geometry.view import View
from ...gpu.device import Target
from ...gpu.raster import RasterState, Stencil
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.canvas import DEPTH_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.guests import Guest
from ...pipeline.shading import light_mask

_ENCODE, _RELIGHT = (Path(__file__).with_name(name) for name in ("encode.frag", "relight.frag"))
_OVER = RasterState(depth_write=False, blend=("one", "one_minus_src_alpha"))


class GuestPass(Pass):
    """Draws the game's batches. A graph has one when it needs it.

    Attributes:
        shadow_passes: Those of this frame. A light that none of them serves dims nothing.
    """

    reads = ("color", "depth", "shading")
    writes = ("color", "depth")
    order = -50

    shadow_passes: Sequence[ShadowPass] = ()

    def run(self, frame: Frame) -> None:
        shadowed = light_mask({i for step in self.shadow_passes for i in step.served(frame)})
        for receives in (True, False):
            if guests := [guest for guest in frame.guests if guest.receives_shadows == receives]:
                copies = _draw(frame, guests)
                _relight(frame, copies, {"RECEIVES": receives, "SHADOWED": shadowed})


def _draw(frame: Frame, guests: Sequence[Guest]) -> dict[str, GpuTexture]:
    """Returns the picture before and after the guests, and gives the canvas their depth."""
    device, canvas, view = frame.device, frame.canvas, frame.view
    copies: dict[str, GpuTexture] = {}

    def copy(name: str) -> Target:
        for part, format in (("color", "rgba8"), ("depth", DEPTH_FORMAT)):
            key, recipe = f"{part}_{name}", (format, frame.size, NEAREST, 0, canvas.samples)
            copies[key] = frame.store.keep(key, GpuTexture, *recipe)
        return target_of(copies[f"color_{name}"], copies[f"depth_{name}"])

    before, after = copy("before"), copy("after")
    device.set_target(before)
    frame.fill(_ENCODE, defines={"SAMPLES": canvas.samples}, uniforms={"color": canvas.color})
    device.copy(canvas.target, before, depth=True)
    device.copy(before, after)
    device.copy(before, after, depth=True)
    device.clear(stencil=0)
    view_from_world = view.view_from_eye @ translation(-view.eye)
    frame.draw_guests(guests, view_from_world, view.clip_from_view, RasterState("less"), True)
    device.copy(after, canvas.target, depth=True)
    return copies


def _relight(frame: Frame, copies: dict[str, GpuTexture], defines: dict[str, int]) -> None:
    """Pixels that show one surface are lit once. The stencil keeps the rest for each sample."""
    canvas, offsets = frame.canvas, frame.canvas.sample_offsets()

    def fill(sample: int, state: RasterState, is_whole_pixel: bool) -> None:
        eye_from_pixel = _eye_from_pixel(frame.view, offsets[sample])
        brush = frame.shaded(
            _RELIGHT,
            state,
            {**defines, "SAMPLES": canvas.samples, "WHOLE_PIXELS": is_whole_pixel},
            {
                **copies,
                "sample_index": sample,
                "eye_from_pixel": eye_from_pixel,
                "pixel_from_eye": np.linalg.inv(eye_from_pixel),
            },
        )
        frame.fill(*brush[:5])

    if canvas.samples == 1:
        fill(0, _OVER, False)
        return
    fill(0, _OVER._replace(stencil=Stencil("always", 1, ("keep", "keep", "replace"))), True)
    for sample in range(canvas.samples):
        fill(sample, _OVER._replace(stencil=Stencil("equal", 0), sample=sample), False)
    frame.device.clear(stencil=0)


def _eye_from_pixel(view: View, offset: tuple[float, float]) -> Floats:
    """From (x, y, 1 − depth) of a sample. Counted from the far plane, float32 keeps all 24 bits."""
    clip_from_pixel = translation((-1, -1, 1)) @ np.diag(
        [2 / view.size[0], 2 / view.size[1], -2, 1]
    )
    return view.eye_from_clip @ clip_from_pixel @ translation((offset[0] + 0.5, offset[1] + 0.5, 0))
