"""Shadow maps as the layers of one texture."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from ...gpu.device import Device
from ...gpu.textures import NEAREST, GpuTexture, Resampled, Sampling
from .layer import Layer

Layers = dict[Hashable, Layer]

_FORMATS = {16: "depth_component16", 24: "depth_component24", 32: "depth_component32f"}


class AtlasFormat(NamedTuple):
    size: int
    depth_bits: int
    is_hard: bool
    has_glass: bool  # each map then has a second layer of depths, and two of tints


class Atlas:
    """Hands each tile the layer that it had before, so that what is there can be kept."""

    def __init__(self, device: Device, format: AtlasFormat) -> None:
        self._device, self._format = device, format
        self._layers: list[Layer] = []
        self._owners: Layers = {}  # least recently used first
        self.uniforms: dict[str, Any] = {}

    def assign(self, keys: Sequence[Hashable], spare: int) -> Layers:
        wanted = max(len(keys) + spare, 1)
        if not wanted <= len(self._layers) <= 2 * wanted + 6:
            self._allocate(wanted)
        assigned = {key: self._owners.pop(key) for key in keys if key in self._owners}
        taken = {*assigned.values(), *self._owners.values()}
        vacant = [layer for layer in self._layers if layer not in taken]
        for key in keys:
            if key not in assigned:
                assigned[key] = (
                    vacant.pop() if vacant else self._owners.pop(next(iter(self._owners)))
                )
        self._owners.update(assigned)
        return assigned

    def _allocate(self, count: int) -> None:
        self.delete()
        size, depth_bits, is_hard, has_glass = self._format
        stride, smooth = 1 + has_glass, Sampling("nearest" if is_hard else "linear")
        shape, comparing = (size, size), smooth._replace(compare=True)
        maps = GpuTexture(self._device, _FORMATS[depth_bits], shape, comparing, count * stride)
        self.uniforms = {"own_maps": maps, "own_depths": Resampled(self._device, maps, NEAREST)}
        tints = None
        if has_glass:
            tints = GpuTexture(self._device, "rgba8", shape, smooth, count * stride)
            self.uniforms["own_tints"] = tints
        self._layers = [Layer(maps, tints, index * stride) for index in range(count)]

    def delete(self) -> None:
        for resource in (*self._layers, *self.uniforms.values()):
            resource.delete()
        self._layers, self._owners, self.uniforms = [], {}, {}
