"""A second way through vertices that are on the GPU already."""

from __future__ import annotations

from .api import gl
from .buffers import Geometry
from .device import Device


class Reindexed(Geometry):
    """Indices of its own, into the first attribute of `source`, which must be four floats."""

    def __init__(self, device: Device, source: Geometry) -> None:
        super().__init__(device, layout=())
        gl.glBindVertexArray(self._vertex_array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, source.vertices.name)
        gl.glEnableVertexAttribArray(0)
        gl.glVertexAttribPointer(0, 4, gl.GL_FLOAT, False, source.stride, 0)
