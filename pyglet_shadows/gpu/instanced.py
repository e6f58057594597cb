"""Geometry that is drawn many times over, with one integer attribute for each instance."""

from __future__ import annotations

from collections.abc import Sequence

from .api import constant, gl
from .buffers import Buffer, Geometry, Layout, Ranges
from .device import Device


class InstancedGeometry(Geometry):
    """`numbers` holds the integers, as int32, and the shader reads them at `location`.

    GL 3.3 has no base instance, so each draw points the attribute at its first integer.
    """

    def __init__(
        self,
        device: Device,
        layout: Layout,
        locations: Sequence[int],
        numbers: Buffer,
        location: int,
    ) -> None:
        super().__init__(device, layout, locations)
        self._numbers, self._location, self._start = numbers, location, -1
        self._bound_indices: tuple[Buffer, int] | None = None
        gl.glEnableVertexAttribArray(location)
        gl.glVertexAttribDivisor(location, 1)

    def reserve(self, vertices: int, indices: int) -> None:
        self.vertices.reserve(vertices * self.stride)
        self.indices.reserve(indices * 4)
        self._point_at_buffers()
        self._bound_indices = None

    def bind(self, indices: Buffer) -> None:
        """Prepare for the draws that follow. `indices` is its own, or other ones."""
        gl.glBindVertexArray(self._vertex_array)
        if (indices, indices.nbytes) != self._bound_indices:  # one that has grown is another to GL
            gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, indices.name)
            self._bound_indices = indices, indices.nbytes

    def draw_once(self, primitive: str, ranges: Ranges, start: int) -> None:
        """Draw ranges of the indices, all with the integer at `start`."""
        self._point_at(start)
        self._draw_bound(primitive, ranges)

    def draw_many(self, primitive: str, first: int, count: int, start: int, times: int) -> None:
        """Draw one range of the indices, with each of the integers from `start` on."""
        self._device.count_draw(count // 3 * times if primitive == "triangles" else 0)
        self._point_at(start)
        gl.glDrawElementsInstanced(constant(primitive), count, gl.GL_UNSIGNED_INT, 4 * first, times)

    def _point_at(self, start: int) -> None:
        if start != self._start:
            gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._numbers.name)
            gl.glVertexAttribIPointer(self._location, 1, gl.GL_INT, 4, 4 * start)
            self._start = start
