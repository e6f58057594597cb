"""An array of multisampled textures, which a shader reads from a sampler2DMSArray."""

from __future__ import annotations

from .api import constant, generate, gl
from .device import Device
from .textures import NEAREST, GpuTexture


class MultisampleArray(GpuTexture):
    """One byte a sample. It can be drawn into, a layer at a time, but not written."""

    def __init__(self, device: Device, size: tuple[int, int], layers: int, samples: int) -> None:
        self.device, self.format, self.size = device, "r8", size
        self.sampling, self.layers, self.samples = NEAREST, layers, samples
        self.nbytes = size[0] * size[1] * layers * samples
        self._target = gl.GL_TEXTURE_2D_MULTISAMPLE_ARRAY
        self._binding = gl.GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY
        self.name = generate(gl.glGenTextures)
        device.resources.add(self)
        self._allocate()

    def _define(self) -> None:
        shape = *self.size, self.layers
        gl.glTexImage3DMultisample(self._target, self.samples, constant("r8"), *shape, True)
