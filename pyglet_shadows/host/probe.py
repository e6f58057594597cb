"""A small depth buffer, in which to find out what a game's drawing does."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from ..gpu import backdrop
from ..gpu.cache import ResourceCache
from ..gpu.device import Device
from ..gpu.raster import RasterState
from ..gpu.targets import read_depths, target_of
from ..gpu.textures import GpuTexture

SIZE = 160, 90


class Probe:
    """Use it inside `device.drawing()`."""

    def __init__(self, device: Device, cache: ResourceCache) -> None:
        self._device, self._cache = device, cache

    @contextmanager
    def lent(self) -> Iterator[None]:
        """Let the game's code run, where what it draws does no harm."""
        texture = self._cache.keep("probe", GpuTexture, "depth_component24", SIZE)
        self._target = target_of(texture)
        self._device.set_target(self._target)
        self._device.clear(depth=1.0)
        self._device.set_state(RasterState(depth_test="less"))
        with self._device.lending():
            yield

    def depths(self, draw: Callable[[], object]) -> NDArray[np.float32]:
        """What `draw` leaves, bottom row first. This waits for the GPU."""
        with self.lent():
            draw()
        return read_depths(self._device, self._target)

    def shows_anything(self, draw: Callable[[], object]) -> bool:
        """Drawing that moves to a framebuffer or a viewport of its own may show anything."""
        with self.lent():
            draw()
            if (backdrop.bound_framebuffer(), backdrop.viewport()) != self._target[:2]:
                return True
        return bool((read_depths(self._device, self._target) < 1).any())
