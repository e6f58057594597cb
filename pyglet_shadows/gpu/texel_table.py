"""Rows of four floats in a plain 2D texture, which any shader can read, a game's included."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .api import gl
from .device import Device
from .saved_state import tight_pixels
from .textures import GpuTexture

WIDTH_BITS = 10  # OpenGL 3.3 promises 1,024 texels a side
_WIDTH = 1 << WIDTH_BITS


def whole_lines(texels: int) -> int:
    """So many texels, rounded up to whole lines of the texture."""
    return -(-texels // _WIDTH) * _WIDTH


class TexelTable:
    """It has a part that seldom changes, and after that one that may change in every frame."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._texture: GpuTexture | None = None
        self._steady: NDArray[Any] | None = None
        self._changing = b""

    def write(self, steady: NDArray[np.float32], changing: NDArray[np.float32]) -> GpuTexture:
        """Both are (n, 4). `changing` starts at `whole_lines(len(steady))`.

        `steady` is sent again only if it is another array.
        """
        start = whole_lines(len(steady))
        lines = max((start + whole_lines(len(changing))) // _WIDTH, 1)
        if self._texture is None or self._texture.size[1] < lines:
            self.delete()
            height = max(min(2 * lines, self._device.max_texture_size), lines)
            self._texture = GpuTexture(self._device, "rgba32f", (_WIDTH, height))
        if steady is not self._steady:
            self._send(0, steady)
            self._steady, self._changing = steady, b""
        if (contents := changing.tobytes()) != self._changing:
            self._send(start, changing)
            self._changing = contents
        return self._texture

    def _send(self, start: int, rows: NDArray[np.float32]) -> None:
        if not len(rows):
            return
        assert self._texture is not None
        lines = np.zeros((whole_lines(len(rows)), 4), np.float32)
        lines[: len(rows)] = rows
        place = 0, start // _WIDTH, _WIDTH, len(lines) // _WIDTH
        self._texture.bind(0)
        with tight_pixels("unpack"):
            address = lines.ctypes.data
            gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, *place, gl.GL_RGBA, gl.GL_FLOAT, address)

    def delete(self) -> None:
        if self._texture is not None:
            self._texture.delete()
        self._texture, self._steady = None, None
