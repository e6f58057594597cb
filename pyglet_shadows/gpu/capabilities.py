"""What a driver allows, beside the least that OpenGL 3.3 promises."""

from __future__ import annotations

import ctypes
from typing import NamedTuple

from .api import constant, get_integer, gl


class Capabilities(NamedTuple):
    """Each is GL's limit of that name. The defaults are the specification's minimums."""

    max_texture_size: int = 1024
    max_array_texture_layers: int = 256
    max_texture_buffer_size: int = 65_536
    max_texture_image_units: int = 16
    max_vertex_texture_image_units: int = 16
    max_geometry_texture_image_units: int = 16
    max_combined_texture_image_units: int = 48
    max_vertex_uniform_components: int = 1024
    max_geometry_uniform_components: int = 1024
    max_fragment_uniform_components: int = 1024
    max_vertex_attribs: int = 16
    max_vertex_output_components: int = 64
    max_geometry_output_vertices: int = 256
    max_geometry_total_output_components: int = 1024
    max_draw_buffers: int = 8
    max_color_texture_samples: int = 1
    max_depth_texture_samples: int = 1

    @classmethod
    def current(cls) -> Capabilities:
        return cls(*(get_integer(constant(name)) for name in cls._fields))

    def samplers_in(self, stage: str) -> int:
        """The most that a "vertex", "geometry" or "fragment" shader may read."""
        return getattr(self, f"max_{stage}_texture_image_units", self.max_texture_image_units)


def driver_strings() -> dict[str, str]:
    """What the current context says of itself."""
    names = "vendor", "renderer", "version", "shading_language_version"
    strings = {name: ctypes.string_at(gl.glGetString(constant(name))) for name in names}
    described = {name: text.decode(errors="replace") for name, text in strings.items()}
    is_strict = get_integer(gl.GL_CONTEXT_FLAGS) & gl.GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
    return {**described, "context": "forward-compatible" if is_strict else "ordinary"}
