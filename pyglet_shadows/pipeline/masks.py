"""Shadows that a pass has worked out for each pixel, as Sᵢ for the eye pass."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from ..core import limits
from ..core.errors import BadValueError
from ..gpu.targets import target_of
from ..gpu.textures import NEAREST, GpuTexture
from .canvas import DEPTH_FORMAT
from .frame import Frame


def refuse_too_many_layers(count: int) -> None:
    if count > limits.MASKED_LIGHTS:
        raise BadValueError(
            f"too many lights for this shadow pass: {count:,}, and the limit is "
            f"{limits.MASKED_LIGHTS}. Give it some as lights=[...], and the rest to a ShadowMapPass"
        )


def layer_table(frame: Frame, layer_of: Mapping[int, int]) -> int:
    """The address in the table of lights of each emitter's layer, which is −1 if it has none."""
    rows = np.full((len(frame.emitters), 4), -1)
    rows[list(layer_of), 0] = list(layer_of.values())
    return frame.shading.lights.add(rows)


class ScreenMasks:
    """A layer for each of some emitters, with 1 − S in RGB. masks.glsl reads them.

    Attributes:
        depth: The depth and stencil buffer that they are drawn with. It is never cleared for you.
    """

    def __init__(self, frame: Frame, emitters: Sequence[int]) -> None:
        refuse_too_many_layers(len(emitters))
        self._frame, self._emitters = frame, list(emitters)
        keep, size, samples = frame.cache.keep, frame.size, frame.canvas.samples
        self._layers = keep("masks", GpuTexture, "rgba8", size, NEAREST, len(emitters))
        self.depth = keep("mask depth", GpuTexture, DEPTH_FORMAT, size, NEAREST, 0, samples)
        self._samples = None
        if samples > 1:
            self._samples = keep("mask samples", GpuTexture, "rgba8", size, NEAREST, 0, samples)
        layers = layer_table(frame, {index: layer for layer, index in enumerate(sorted(emitters))})
        self.uniforms = {"own_masks": self._layers, "own_layers": layers}

    @contextmanager
    def drawing(self, emitter: int) -> Iterator[None]:
        """Make one emitter's layer the target, with no shadow in it yet."""
        device, layer = self._frame.device, (self._layers, sorted(self._emitters).index(emitter))
        target = target_of(self._samples or layer, self.depth)
        device.set_target(target)
        device.clear((0, 0, 0, 0))
        yield
        if self._samples:
            device.copy(target, target_of(layer))
