"""Buffers, and indexed geometry of which any ranges are drawn with one call."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .api import constant, generate, gl
from .device import Device
from .gl_errors import allocate

Layout = Sequence[tuple[int, str]]  # each attribute's width, and "float" or "half_float"

_ELEMENT_BYTES = {"float": 4, "half_float": 2}


class Buffer:
    """Bytes on the GPU."""

    def __init__(self, device: Device) -> None:
        self._device, self.nbytes = device, 0
        self.name = generate(gl.glGenBuffers)
        device.resources.add(self)

    def allocate(self, nbytes: int) -> None:
        self._define(nbytes, None, gl.GL_STATIC_DRAW)

    def write(self, offset: int, array: NDArray[Any]) -> None:
        data = np.ascontiguousarray(array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.name)
        gl.glBufferSubData(gl.GL_ARRAY_BUFFER, offset, data.nbytes, data.ctypes.data)

    def replace(self, array: NDArray[Any]) -> None:
        """New contents in new storage, so that draws still under way need not be waited for."""
        data = np.ascontiguousarray(array)
        self._define(data.nbytes, data.ctypes.data, gl.GL_DYNAMIC_DRAW)

    def _define(self, nbytes: int, address: int | None, usage: int) -> None:
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.name)
        define = partial(gl.glBufferData, gl.GL_ARRAY_BUFFER, nbytes, address, usage)
        if nbytes > self.nbytes:
            self.nbytes = 0
            allocate("a buffer", nbytes, define)
        else:
            define()
        self.nbytes = nbytes

    def delete(self) -> None:
        if self in self._device.resources:
            self._device.resources.remove(self)
            gl.glDeleteBuffers(1, gl.GLuint(self.name))


class Ranges:
    """Runs of indices, in the form that GL takes. Those that follow each other are joined."""

    def __init__(self, firsts: NDArray[Any], counts: NDArray[Any]) -> None:
        is_start = np.ones(len(firsts), bool)
        is_start[1:] = firsts[1:] != (firsts + counts)[:-1]
        starts = is_start.nonzero()[0]
        self.total = int(counts.sum())
        lengths = np.add.reduceat(counts, starts, dtype=np.int32)
        offsets = (firsts[starts] * 4).astype(np.uintp)
        self.count = len(starts)
        if self.count:
            self.lengths = gl.GLsizei.from_buffer(lengths)
            self.offsets = ctypes.byref(ctypes.c_void_p.from_buffer(offsets.data))


class Geometry:
    """Interleaved vertices and uint32 indices. Attribute locations follow `layout`'s order."""

    nbytes = 0  # its buffers count them

    def __init__(self, device: Device, layout: Layout) -> None:
        self._device = device
        self.vertices, self.indices = Buffer(device), Buffer(device)
        self._vertex_array = generate(gl.glGenVertexArrays)
        device.resources.add(self)
        gl.glBindVertexArray(self._vertex_array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.vertices.name)
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, self.indices.name)
        sizes = [width * _ELEMENT_BYTES[element] for width, element in layout]
        self.stride = sum(sizes)
        for location, (width, element) in enumerate(layout):
            offset = sum(sizes[:location])
            gl.glEnableVertexAttribArray(location)
            gl.glVertexAttribPointer(location, width, constant(element), False, self.stride, offset)

    def draw(self, primitive: str, ranges: Ranges) -> None:
        """Draw ranges of the indices, in order."""
        if not ranges.count:
            return
        self._device.count_draw(ranges.total // 3 if primitive == "triangles" else 0)
        gl.glBindVertexArray(self._vertex_array)
        gl.glMultiDrawElements(
            constant(primitive), ranges.lengths, gl.GL_UNSIGNED_INT, ranges.offsets, ranges.count
        )

    def delete(self) -> None:
        if not self._device.is_lost:
            gl.glDeleteVertexArrays(1, gl.GLuint(self._vertex_array))
        self.vertices.delete()
        self.indices.delete()
        self._device.resources.discard(self)
