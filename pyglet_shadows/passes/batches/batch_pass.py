"""Shadows and fog on what the game draws with its own shaders.

The batches draw over an 8-bit copy of the picture, as they would over the window. Wherever that
changes the copy, the depth tells the position and the normal (Williams 1978 shadowed finished
frames so), and the batch's colour is dimmed by the share of the light that is lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...core.color import srgb_from_linear
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.canvas import COLOR_FORMAT, DEPTH_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.game_batch import GameBatch
from ...pipeline.painter import Technique
from ..eye.eye_pass import EyePass
from ..present.present_pass import presentation
from .depth_normals import facet_uniforms, smoothed
from .region import Region

_BARE, _ENCODE, _RELIGHT = (
    Path(__file__).with_name(f"{name}.frag") for name in ("bare", "encode", "relight")
)


class _Treatment(NamedTuple):
    """Batches are drawn in this order, so that those which blend by themselves come last."""

    shades_itself: bool
    is_unshadowed: bool


class BackdropPass(EyePass):
    """Takes the eye pass's place where batches are all there is, to do nothing if it can."""

    def run(self, frame: Frame) -> None:
        if not _has_plain_backdrop(frame):
            super().run(frame)


class BatchPass(Pass):
    """Draws the game's batches. A graph has one when it needs it.

    Attributes:
        is_alone: Whether there is no scene, and no later pass works on the picture.
    """

    reads = ("color", "depth", "shading")
    writes = ("color", "depth")
    order = -50

    is_alone = False

    def run(self, frame: Frame) -> None:
        presents = self.is_alone and _has_plain_backdrop(frame)
        for treatment, batches in _by_treatment(frame.batches):
            images = _draw_alone(frame, batches) if presents else _draw_over_canvas(frame, batches)
            self._relight(frame, images, treatment, presents)
        frame.canvas.is_presented = presents

    def _relight(
        self, frame: Frame, images: dict[str, Any], treatment: _Treatment, presents: bool
    ) -> None:
        canvas, receives = frame.canvas, not any(treatment)
        uniforms = images | facet_uniforms(frame)
        region = Region(frame, presents, uniforms)
        if smooths := receives and any(isinstance(step, ShadowPass) for step in frame.passes):
            uniforms |= smoothed(frame, uniforms)
        state, defines = RasterState(), dict[str, Any]()
        if presents:
            state, defines, own = presentation(frame)
            uniforms |= own | {"screen_rect": canvas.destination.rect}
        defines |= {
            "SAMPLES": canvas.samples,
            "PRESENTS": presents,
            "SHADES_ITSELF": treatment.shades_itself,
            "RECEIVES": receives,
            "SMOOTHS": smooths,
        }
        frame.device.set_target(canvas.destination if presents else target_of(canvas.color))
        region.fill(frame.shaded(_RELIGHT, state, defines, uniforms))
        if presents and not defines["KEEPS_BACKDROP"]:
            region.fill(Technique(_BARE, state, defines, uniforms), outside=True)


def _by_treatment(batches: Sequence[GameBatch]) -> list[tuple[_Treatment, list[GameBatch]]]:
    groups: dict[_Treatment, list[GameBatch]] = {}
    for batch in batches:
        treatment = _Treatment(
            batch.shades_itself, batch.shades_itself or not batch.receives_shadows
        )
        groups.setdefault(treatment, []).append(batch)
    return sorted(groups.items())


def _has_plain_backdrop(frame: Frame) -> bool:
    """Whether all the batches can be drawn in one go, over one colour."""
    shading = frame.shading
    return not (shading.shows_sky or shading.fogs_background or _by_treatment(frame.batches)[1:])


def _image(frame: Frame, name: str, format: str) -> GpuTexture:
    return frame.cache.keep(name, GpuTexture, format, frame.size, NEAREST, 0, frame.canvas.samples)


def _draw_alone(frame: Frame, batches: Sequence[GameBatch]) -> dict[str, Any]:
    color, (*rgb, alpha) = _image(frame, "color_after", "rgba8"), frame.background
    under = [alpha * each for each in rgb]
    frame.device.set_target(target_of(color, frame.canvas.depth))
    frame.device.clear([*srgb_from_linear(under), 1], depth=1.0, stencil=0)
    _draw(frame, batches)
    return {"color_after": color, "color_under_all": (*under, alpha)}


def _draw_over_canvas(frame: Frame, batches: Sequence[GameBatch]) -> dict[str, GpuTexture]:
    """Returns the picture before and after the batches. Their depth goes into the canvas."""
    device, canvas = frame.device, frame.canvas
    formats = {"color_before": COLOR_FORMAT, "depth_before": DEPTH_FORMAT, "color_after": "rgba8"}
    images = {name: _image(frame, name, format) for name, format in formats.items()}
    before = target_of(images["color_before"], images["depth_before"])
    device.copy(canvas.target, before)
    device.copy(canvas.target, before, depth=True, stencil=True)
    device.set_target(target_of(images["color_after"], canvas.depth))
    frame.fill(_ENCODE, defines={"SAMPLES": canvas.samples}, uniforms={"color": canvas.color})
    _draw(frame, batches)
    device.clear(stencil=0)
    return images


def _draw(frame: Frame, batches: Sequence[GameBatch]) -> None:
    view = frame.view
    state = RasterState("less")
    frame.draw_batches(batches, view.view_from_world, view.clip_from_view, state, in_color=True)
