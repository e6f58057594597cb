"""A table of records that shaders look up by number, and that is uploaded only where it changes.

It is a 2D texture, since GL 3.3 promises no more than 65,536 texels in a buffer texture.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .api import gl
from .capabilities import Capabilities
from .device import Device
from .saved_state import tight_pixels
from .textures import GpuTexture

RECORD_LINE = Capabilities().max_texture_size  # texels; records.glsl needs it as a #define
_MOST_SINGLY = 48  # more records than this go up in whole lines


class RecordTable:
    """Each record is `texels` vec4s, a power of two. A shader reads them with records.glsl."""

    def __init__(self, device: Device, texels: int) -> None:
        self._device, self._per_line = device, RECORD_LINE // texels
        self._records = np.zeros((0, texels, 4), np.float32)
        self._texture: GpuTexture | None = None

    def write(self, numbers: NDArray[np.int64], records: NDArray[Any]) -> None:
        """Set some records, (n, texels, 4). If this raises, the table is as it was."""
        if not len(numbers):
            return
        is_new = numbers.max() >= len(self._records)
        if is_new:
            self._grow(int(numbers.max()) + 1)
        assert self._texture is not None
        whole = np.dtype((np.void, self._records[0].nbytes))  # thrice as fast as by rows
        values = np.ascontiguousarray(records, np.float32).reshape(len(numbers), -1).view(whole)
        self._records.reshape(len(self._records), -1).view(whole)[:, 0][numbers] = values[:, 0]
        if is_new or 2 * len(numbers) > len(self._records):
            self._texture.write(self._records)
            return
        self._texture.bind(0)
        with tight_pixels("unpack"):
            address = self._records.ctypes.data
            for x, y, width, height in self._patches(numbers):
                start = address + 16 * (y * RECORD_LINE + x)
                gl.glTexSubImage2D(
                    gl.GL_TEXTURE_2D, 0, x, y, width, height, gl.GL_RGBA, gl.GL_FLOAT, start
                )

    def differ(self, numbers: NDArray[np.int64], records: NDArray[Any]) -> NDArray[np.bool_]:
        """Which of these the table does not hold already."""
        if numbers.max(initial=0) >= len(self._records):
            return np.ones(len(numbers), bool)
        return (self._records.take(numbers, 0) != records).any(axis=(1, 2))

    @property
    def texture(self) -> GpuTexture | None:
        """For a table that may grow between two draws, which gives it a new texture."""
        return self._texture

    def bind(self, unit: int) -> None:
        name = self._texture.name if self._texture else 0
        self._device.bind_texture(unit, gl.GL_TEXTURE_2D, gl.GL_TEXTURE_BINDING_2D, name, 0)

    def delete(self) -> None:
        if self._texture:
            self._texture.delete()
        self._texture, self._records = None, self._records[:0].copy()

    def _grow(self, length: int) -> None:
        lines = -(-max(length, len(self._records) * 5 // 4) // self._per_line)
        texture, old = GpuTexture(self._device, "rgba32f", (RECORD_LINE, lines)), self._records
        self.delete()
        self._texture = texture
        self._records = np.zeros((lines * self._per_line, *old.shape[1:]), np.float32)
        self._records[: len(old)] = old

    def _patches(self, numbers: NDArray[np.int64]) -> list[tuple[int, int, int, int]]:
        texels = self._records.shape[1]
        if len(numbers) <= _MOST_SINGLY:
            places = (divmod(number * texels, RECORD_LINE) for number in numbers.tolist())
            return [(x, y, texels, 1) for y, x in places]
        is_changed = np.zeros(len(self._records) // self._per_line + 2, bool)
        is_changed[numbers // self._per_line + 1] = True
        runs = (is_changed[1:] != is_changed[:-1]).nonzero()[0].reshape(-1, 2).tolist()
        return [(0, start, RECORD_LINE, end - start) for start, end in runs]
