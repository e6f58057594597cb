"""What a driver allows, beside the least that OpenGL 3.3 promises."""

from __future__ import annotations

from typing import NamedTuple

from .api import constant, get_integer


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
