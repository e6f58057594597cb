"""The picture while it is being made."""

from __future__ import annotations

from ..gpu.cache import ResourceCache
from ..gpu.device import Device, Target
from ..gpu.targets import sample_offsets, target_of
from ..gpu.textures import LINEAR, NEAREST, GpuTexture

COLOR_FORMAT, DEPTH_FORMAT = "rgba16f", "depth24_stencil8"


class Canvas:
    """Either the destination itself, or textures in linear light that are presented last.

    A frame that needs no full-screen step goes straight to its destination, and shaders encode
    sRGB themselves. A pass that reads "color" or "depth" always finds textures.

    Attributes:
        color: Linear light, multiplied by alpha.
        samples: A pixel's samples now; `resolve` makes them one.
        is_presented: Whether the last pass has put its picture into the destination by itself.
    """

    def __init__(
        self,
        device: Device,
        cache: ResourceCache,
        destination: Target,
        samples: int,
        is_direct: bool,
    ) -> None:
        self.destination, self.samples, self.is_direct = destination, samples, is_direct
        self.size, self.is_presented = destination.rect[2:], False
        self._device, self._cache = device, cache
        if not is_direct:
            self.color = self._texture("color", COLOR_FORMAT, samples)
            self.depth = self._texture("depth", DEPTH_FORMAT, samples)

    @property
    def target(self) -> Target:
        return self.destination if self.is_direct else target_of(self.color, self.depth)

    def sample_offsets(self) -> list[tuple[float, float]]:
        """Where each sample lies, in pixels from its pixel's centre."""
        return sample_offsets(self._device, self.target)

    def resolve(self) -> None:
        """Merge the samples, so that `color` and `depth` can be read as plain textures."""
        if self.samples > 1:
            source = self.target
            self.color = self._texture("color", COLOR_FORMAT, 1)
            self.depth = self._texture("depth", DEPTH_FORMAT, 1)
            self.samples = 1
            self._device.copy(source, self.target)
            self._device.copy(source, self.target, depth=True, stencil=True)

    def spare_color(self) -> GpuTexture:
        """A texture to draw the next `color` into, while this one is read."""
        first = self._texture("color", COLOR_FORMAT, 1)
        return self._texture("spare", COLOR_FORMAT, 1) if self.color is first else first

    def _texture(self, name: str, format: str, samples: int) -> GpuTexture:
        sampling = LINEAR if format == COLOR_FORMAT else NEAREST
        key = "canvas", name, samples > 1
        return self._cache.keep(key, GpuTexture, format, self.size, sampling, 0, samples)
