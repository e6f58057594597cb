"""Shadows that a pass has worked out for each pixel, as Sᵢ for the eye pass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..gpu.targets import target_of
from ..gpu.textures import NEAREST, GpuTexture
from .canvas import DEPTH_FORMAT
from .frame import Frame
from .shading import light_mask


class ScreenMasks:
    """A layer for each of some emitters, with 1 − S in RGB. masks.glsl reads them.

    Attributes:
        depth: The depth and stencil buffer that they are drawn with. It is never cleared for you.
    """

    def __init__(self, frame: Frame, emitters: Sequence[int]) -> None:
        self._frame, self._emitters = frame, list(emitters)
        keep, size, samples = frame.cache.keep, frame.size, frame.canvas.samples
        self._layers = keep("masks", GpuTexture, "rgba8", size, NEAREST, len(emitters))
        self.depth = keep("mask depth", GpuTexture, DEPTH_FORMAT, size, NEAREST, 0, samples)
        self._samples = None
        if samples > 1:
            self._samples = keep("mask samples", GpuTexture, "rgba8", size, NEAREST, 0, samples)
        self.defines = {"OWN_LIGHTS": light_mask(emitters)}
        layers = [sum(other < i for other in emitters) for i in range(len(frame.emitters))]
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
