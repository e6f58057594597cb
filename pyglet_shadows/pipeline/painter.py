"""Draws any set of instances with any shader, in as few calls as their styles allow."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..geometry.projections import Floats, translation
from ..gpu.device import Device, Shader
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Program, Uniforms
from ..gpu.raster import RasterState
from ..gpu.textures import GpuTexture, Sampling
from ..scene.instances import Indices, Instances
from ..scene.styles import Style
from ..texture import Texture
from .calls import CallSorter
from .pool import Pool
from .ranges import ClusterTable

MESH_VERTEX = Path(__file__).with_name("mesh.vert")
SILHOUETTE = Path(__file__).with_name("silhouette.frag")

_TRANSPARENCY = {None: 0, "interpolated": 1, "filtered": 2, "refractive": 3}
_KINDS = {name.upper(): number for name, number in _TRANSPARENCY.items() if name}


class Brush(NamedTuple):
    """A fragment shader for mesh.vert, and all that it is given."""

    fragment: Path = SILHOUETTE
    state: RasterState = RasterState(depth_test="less")
    defines: Defines = MappingProxyType({})
    uniforms: Uniforms = MappingProxyType({})
    snippets: tuple[Snippet, ...] = ()
    shades: bool = False  # whether it needs normals and the whole material


class _StyleInputs(NamedTuple):
    primitive: str
    defines: Defines
    uniforms: Uniforms


@lru_cache(maxsize=64)
def _facing(state: RasterState, is_culled: bool, is_mirrored: bool) -> RasterState:
    return state._replace(cull="back" if is_culled else state.cull, clockwise=is_mirrored)


class Painter:
    def __init__(self, device: Device, instances: Instances) -> None:
        self.instances, self.pool = instances, Pool(device)
        self.origin: Floats = np.zeros(3)
        self._device, self._clusters = device, ClusterTable(instances)
        self._textures: dict[tuple[Any, ...], tuple[GpuTexture, Image.Image]] = {}
        self._styles: list[Style] | None = None
        self._sorter: CallSorter | None = None

    def update(self, origin: Floats) -> None:
        instances = self.instances
        self.pool.update(instances, origin)
        self.origin, self._world_from_origin = origin, translation(origin)
        if self._clusters.listed_at != instances.listed_at:
            self._clusters = ClusterTable(instances)
        if instances.styles != self._styles:
            self._load_styles(instances.styles)
        if self._sorter is None or self._sorter.restyled_at != instances.restyled_at:
            self._sorter = CallSorter(instances, self.pool, self._outlines, self._outline_of)
        self._sorter.start_frame()

    def draw(
        self,
        brush: Brush,
        selection: Indices,
        clip_from_world: Floats,
        culled: NDArray[np.bool_] | None = None,
    ) -> None:
        """Draw instances into the current target, in order within each style.

        Args:
            culled: For every instance, whether to leave out its back faces.
        """
        if not len(selection):
            return
        assert self._sorter is not None
        device = self._device
        clip_from_origin = clip_from_world @ self._world_from_origin
        shared = {
            "instances": self.pool.table,
            "clip_from_origin": clip_from_origin,
            **brush.uniforms,
        }
        shader = Shader(MESH_VERTEX, brush.fragment)
        previous: Program | None = None
        for call in self._sorter.calls(selection, brush.shades, culled):
            inputs = (self._inputs if brush.shades else self._outline_inputs)[call.style]
            defines = {
                **brush.defines,
                **inputs.defines,
                "SHADES": brush.shades,
                "RECEIVES": call.receives,
                "CATCHER": call.is_catcher,
            }
            program = device.program(shader, defines, brush.snippets)
            if program is not previous:
                device.set_uniforms(shared)
            previous = program
            device.set_uniforms(inputs.uniforms)
            device.set_state(_facing(brush.state, call.is_culled, call.is_mirrored))
            ranges = self._clusters.ranges(call, clip_from_origin, self.origin)
            self.pool.geometry.draw(inputs.primitive, ranges)

    def _load_styles(self, styles: list[Style]) -> None:
        self._styles = None  # so that a load that fails is made again
        self._wanted: set[tuple[Any, ...]] = set()
        outlines = {
            outline: i for i, outline in enumerate(dict.fromkeys(map(Style.outline, styles)))
        }
        self._outlines = list(outlines)
        self._outline_of = np.array([outlines[style.outline()] for style in styles], np.int64)
        self._inputs = [self._inputs_of(style) for style in styles]
        self._outline_inputs = [self._inputs_of(outline) for outline in outlines]
        for key in self._textures.keys() - self._wanted:
            self._textures.pop(key)[0].delete()
        self._styles = styles

    def _inputs_of(self, style: Style) -> _StyleInputs:
        defines = {
            "IS_SURFACE": style.primitive == "triangles",
            "VERTEX_COLORS": style.vertex_colors,
            "VARYING_ALPHA": style.varying_alpha,
            "CUT_OUT": style.cutoff is not None,
            "TRANSPARENCY": _TRANSPARENCY[style.transparency],
            **_KINDS,
            "DISPERSION": len(set(style.ior)) > 1,
            "UNLIT": style.unlit,
            "SPECULAR": any(style.specular),
            "EMISSIVE": any(style.emissive),
        }
        uniforms: dict[str, Any] = {
            "material_cutoff": style.cutoff or 0.0,
            "material_ior": style.ior,
            "material_thickness": style.thickness,
            "material_specular": (*style.specular, style.shininess),
            "material_emissive": style.emissive,
        }
        for role, texture in zip(("color", "emissive", "normal"), style.textures, strict=True):
            defines[f"{role.upper()}_MAP"] = texture is not None
            if texture is not None:
                uniforms[f"{role}_map"] = self._upload(texture, is_color=role != "normal")
                uniforms[f"{role}_map_from_uv"] = texture.transform
        return _StyleInputs(style.primitive, defines, uniforms)

    def _upload(self, texture: Texture, is_color: bool) -> GpuTexture:
        sampling = Sampling(texture.filter, texture.wrap, texture.mipmaps)
        key = id(texture.image), sampling, is_color
        self._wanted.add(key)
        if key not in self._textures:
            format = "srgb8_alpha8" if is_color else "rgba8"
            pixels = texture._pixels()
            uploaded = GpuTexture(self._device, format, texture.image.size, sampling)
            uploaded.write(pixels)
            self._textures[key] = uploaded, texture.image  # the image, so that its id stays taken
        return self._textures[key][0]
