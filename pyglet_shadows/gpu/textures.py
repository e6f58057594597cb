"""Textures: images, render targets and arrays of numbers."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import BadValueError, GraphicsError
from .api import constant, generate, gl
from .buffers import Buffer
from .device import Device
from .gl_errors import allocate
from .saved_state import tight_pixels

_FORMATS = {  # bytes a texel, and the format and type of a transfer
    "r8": (1, "red", "unsigned_byte"),
    "rgba8": (4, "rgba", "unsigned_byte"),
    "srgb8_alpha8": (4, "rgba", "unsigned_byte"),
    "r16f": (2, "red", "float"),
    "r32f": (4, "red", "float"),
    "rgba16f": (8, "rgba", "float"),
    "rgba32f": (16, "rgba", "float"),
    "depth_component16": (2, "depth_component", "float"),
    "depth_component24": (4, "depth_component", "float"),
    "depth_component32f": (4, "depth_component", "float"),
    "depth24_stencil8": (4, "depth_stencil", "unsigned_int_24_8"),
}
_WRAPS = {"repeat": "repeat", "clamp": "clamp_to_edge", "mirror": "mirrored_repeat"}


class Sampling(NamedTuple):
    """How a shader reads a texture."""

    filter: str = "nearest"
    wrap: tuple[str, str] = ("clamp", "clamp")
    mipmaps: bool = False

    def parameters(self) -> dict[int, int]:
        shrink = "linear_mipmap_linear" if self.mipmaps else self.filter
        return {
            gl.GL_TEXTURE_MAG_FILTER: constant(self.filter),
            gl.GL_TEXTURE_MIN_FILTER: constant(shrink),
            gl.GL_TEXTURE_WRAP_S: constant(_WRAPS[self.wrap[0]]),
            gl.GL_TEXTURE_WRAP_T: constant(_WRAPS[self.wrap[1]]),
        }


NEAREST = Sampling()
LINEAR = Sampling("linear")


class GpuTexture:
    """A 2D texture; an array of them if it has `layers`; multisampled if it has `samples`."""

    def __init__(
        self,
        device: Device,
        format: str,
        size: tuple[int, int],
        sampling: Sampling = NEAREST,
        layers: int = 0,
        samples: int = 1,
    ) -> None:
        if max(size) > device.max_texture_size or layers > device.max_layers:
            raise BadValueError(
                f"a texture of {size[0]}×{size[1]}×{max(layers, 1)} is more than this GPU allows: "
                f"{device.max_texture_size} a side and {device.max_layers} layers"
            )
        self.device, self.format, self.size = device, format, size
        self.sampling, self.layers, self.samples = sampling, layers, samples
        texels = size[0] * size[1] * max(layers, 1) * samples
        self.nbytes = texels * _FORMATS[format][0] * (4 if sampling.mipmaps else 3) // 3
        kind = "2d_multisample" if samples > 1 else "2d_array" if layers else "2d"
        self._target = constant(f"texture_{kind}")
        self._binding = constant(f"texture_binding_{kind}")
        self.name = generate(gl.glGenTextures)
        device.resources.add(self)
        self._allocate()

    def _allocate(self) -> None:
        self.bind(0)
        try:
            allocate("a texture of {}×{}".format(*self.size), self.nbytes, self._define)
        except GraphicsError:
            self.delete()
            raise

    def _define(self) -> None:
        if self.samples > 1:
            format = constant(self.format)
            gl.glTexImage2DMultisample(self._target, self.samples, format, *self.size, True)
        else:
            for parameter, value in self.sampling.parameters().items():
                gl.glTexParameteri(self._target, parameter, value)
            self.write(None)

    def write(self, pixels: NDArray[Any] | None, *mipmaps: NDArray[Any]) -> None:
        """Replace all texels: bytes or float32, bottom row first. Mipmaps: all, or none."""
        _, layout, element = _FORMATS[self.format]
        define = gl.glTexImage3D if self.layers else gl.glTexImage2D
        self.bind(0)
        with tight_pixels("unpack"):
            for level, texels in enumerate((pixels, *mipmaps)):
                data = None if texels is None else np.ascontiguousarray(texels)
                size = [max(side >> level, 1) for side in self.size]
                shape = (*size, self.layers) if self.layers else size
                address = None if data is None else data.ctypes.data
                transfer = constant(layout), constant(element), address
                define(self._target, level, constant(self.format), *shape, 0, *transfer)
        if self.sampling.mipmaps and pixels is not None and not mipmaps:
            gl.glGenerateMipmap(self._target)

    def bind(self, unit: int) -> None:
        self.device.bind_texture(unit, self._target, self._binding, self.name, 0)

    def delete(self) -> None:
        framebuffers = self.device.framebuffers
        for key in [key for key in framebuffers if any(part[0] is self for part in key)]:
            name = framebuffers.pop(key)
            if not self.device.is_lost:
                gl.glDeleteFramebuffers(1, gl.GLuint(name))
        gl.glDeleteTextures(1, gl.GLuint(self.name))
        self.device.resources.discard(self)


class Table:
    """Rows of four floats, which a shader reads from a samplerBuffer."""

    nbytes = 0  # its buffer counts them

    def __init__(self, device: Device) -> None:
        self._device, self._buffer = device, Buffer(device)
        self._name = generate(gl.glGenTextures)
        device.resources.add(self)
        self.write(np.zeros(4))
        self.bind(0)
        gl.glTexBuffer(gl.GL_TEXTURE_BUFFER, gl.GL_RGBA32F, self._buffer.name)

    def write(self, rows: NDArray[Any]) -> None:
        if rows.size // 4 > self._device.max_buffer_texels:
            raise GraphicsError(
                f"the scene needs a table of {rows.size // 4:,} rows, "
                f"and this GPU allows {self._device.max_buffer_texels:,}"
            )
        self._buffer.replace(np.asarray(rows, np.float32))

    def bind(self, unit: int) -> None:
        binding = gl.GL_TEXTURE_BINDING_BUFFER
        self._device.bind_texture(unit, gl.GL_TEXTURE_BUFFER, binding, self._name, 0)

    def delete(self) -> None:
        gl.glDeleteTextures(1, gl.GLuint(self._name))
        self._buffer.delete()
        self._device.resources.discard(self)
