"""Buffers, and indexed geometry of which any ranges are drawn with one call."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import GraphicsError
from .api import constant, generate, get_integer, gl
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

    def reserve(self, nbytes: int) -> None:
        """Hold at least so much. What it holds is copied on the GPU, and it gets a new `name`."""
        if nbytes <= self.nbytes:
            return
        larger = Buffer(self._device)
        try:
            larger._define(nbytes, None, gl.GL_STATIC_DRAW)
            if self.nbytes:
                theirs = get_integer(gl.GL_COPY_READ_BUFFER)
                gl.glBindBuffer(gl.GL_COPY_READ_BUFFER, self.name)
                gl.glCopyBufferSubData(
                    gl.GL_COPY_READ_BUFFER, gl.GL_ARRAY_BUFFER, 0, 0, self.nbytes
                )
                gl.glBindBuffer(gl.GL_COPY_READ_BUFFER, theirs if gl.glIsBuffer(theirs) else 0)
            self.name, larger.name, self.nbytes = larger.name, self.name, nbytes
        finally:
            larger.delete()

    def write(self, offset: int, array: NDArray[Any]) -> None:
        """Replace a part. The driver is told that it is dead, and need not wait for draws."""
        data = np.ascontiguousarray(array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.name)
        access = gl.GL_MAP_WRITE_BIT | gl.GL_MAP_INVALIDATE_RANGE_BIT
        if address := gl.glMapBufferRange(gl.GL_ARRAY_BUFFER, offset, data.nbytes, access):
            ctypes.memmove(address, data.ctypes.data, data.nbytes)
        if not (address and gl.glUnmapBuffer(gl.GL_ARRAY_BUFFER)):
            raise GraphicsError(f"the driver could not take {data.nbytes:,} bytes for a buffer")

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
    """Interleaved vertices and uint32 indices. By default, locations follow `layout`'s order."""

    nbytes = 0  # its buffers count them

    def __init__(self, device: Device, layout: Layout, locations: Sequence[int] = ()) -> None:
        self._device = device
        self.vertices, self.indices = Buffer(device), Buffer(device)
        self._vertex_array = generate(gl.glGenVertexArrays)
        device.resources.add(self)
        self._layout, self._locations = layout, locations or range(len(layout))
        self._sizes = [width * _ELEMENT_BYTES[element] for width, element in layout]
        self.stride = sum(self._sizes)
        self._point_at_buffers()

    def _point_at_buffers(self) -> None:
        gl.glBindVertexArray(self._vertex_array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.vertices.name)
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, self.indices.name)
        for index, (width, element) in enumerate(self._layout):
            location, offset = self._locations[index], sum(self._sizes[:index])
            gl.glEnableVertexAttribArray(location)
            gl.glVertexAttribPointer(location, width, constant(element), False, self.stride, offset)

    def draw(self, primitive: str, ranges: Ranges) -> None:
        """Draw ranges of the indices, in order."""
        gl.glBindVertexArray(self._vertex_array)
        self._draw_bound(primitive, ranges)

    def _draw_bound(self, primitive: str, ranges: Ranges) -> None:
        if not ranges.count:
            return
        self._device.count_draw(ranges.total // 3 if primitive == "triangles" else 0)
        gl.glMultiDrawElements(
            constant(primitive), ranges.lengths, gl.GL_UNSIGNED_INT, ranges.offsets, ranges.count
        )

    def delete(self) -> None:
        if not self._device.is_lost:
            gl.glDeleteVertexArrays(1, gl.GLuint(self._vertex_array))
        self.vertices.delete()
        self.indices.delete()
        self._device.resources.discard(self)
