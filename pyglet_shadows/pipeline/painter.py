"""Draws any set of instances with any shader, in as few calls as their styles allow."""

from __future__ import annotations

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
from .pool import Pool
from .ranges import ClusterTable

MESH_VERTEX = Path(__file__).with_name("mesh.vert")
SILHOUETTE = Path(__file__).with_name("silhouette.frag")

_TRANSPARENCY = {None: 0, "interpolated": 1, "filtered": 2, "refractive": 3}
_KINDS = {name.upper(): number for name, number in _TRANSPARENCY.items() if name}
_CULLED, _MIRRORED, _UNSHADOWED, _CATCHER, _VARIANTS = 1, 2, 4, 8, 16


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
    varies: bool  # whether vertices at one position can differ in more than their normals


class Painter:
    def __init__(self, device: Device, instances: Instances) -> None:
        self.instances, self.pool = instances, Pool(device)
        self.origin: Floats = np.zeros(3)
        self._device, self._clusters = device, ClusterTable(instances)
        self._textures: dict[tuple[Any, ...], tuple[GpuTexture, Image.Image]] = {}
        self._styles: list[Style] | None = None
        self._version = -1

    def update(self, origin: Floats) -> None:
        self.pool.update(self.instances, origin)
        self.origin = origin
        if self._clusters.listed_at != self.instances.listed_at:
            self._clusters = ClusterTable(self.instances)
        if self.instances.styles != self._styles:
            self._load_styles(self.instances.styles)
        if self._version != self.instances.version:
            self._keys, self._version = self._sort_keys(), self.instances.version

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
        device = self._device
        clip_from_origin = clip_from_world @ translation(self.origin)
        shared = {
            "instances": self.pool.table,
            "clip_from_origin": clip_from_origin,
            **brush.uniforms,
        }
        shader = Shader(MESH_VERTEX, brush.fragment)
        previous: Program | None = None
        for key, group in self._groups(selection, brush.shades, culled):
            style, variant = divmod(key, _VARIANTS)
            inputs = (self._inputs if brush.shades else self._outline_inputs)[style]
            defines = {
                **brush.defines,
                **inputs.defines,
                "SHADES": brush.shades,
                "RECEIVES": not variant & _UNSHADOWED,
                "CATCHER": bool(variant & _CATCHER),
            }
            program = device.program(shader, defines, brush.snippets)
            if program is not previous:
                device.set_uniforms(shared)
            previous = program
            device.set_uniforms(inputs.uniforms)
            device.set_state(
                brush.state._replace(
                    cull="back" if variant & _CULLED else brush.state.cull,
                    clockwise=bool(variant & _MIRRORED),
                )
            )
            firsts = self.pool.first_indices[group]
            if not (brush.shades or inputs.varies):
                firsts += self.pool.welded_start
            culls = bool(variant & _CULLED)
            ranges = self._clusters.ranges(group, firsts, clip_from_origin, self.origin, culls)
            self.pool.geometry.draw(inputs.primitive, *ranges)

    def _groups(
        self, selection: Indices, shades: bool, culled: NDArray[np.bool_] | None
    ) -> list[tuple[int, Indices]]:
        """The instances that one call can draw, under the key of their style and variant."""
        keys = self._keys[shades] if culled is None else self._keys[shades] + culled * _CULLED
        keys = keys[selection]
        if not (keys != keys[0]).any():
            return [(int(keys[0]), selection)]
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        return list(zip(keys[starts].tolist(), np.split(selection[order], starts[1:]), strict=True))

    def _sort_keys(self) -> tuple[Indices, Indices]:
        """For brushes that need outlines alone, and for those that shade."""
        instances = self.instances
        mirrored = instances.is_mirrored * _MIRRORED
        flags = mirrored + ~instances.receives * _UNSHADOWED + instances.is_catcher * _CATCHER
        outlines = self._outline_of[instances.style_of]
        return outlines * _VARIANTS + mirrored, instances.style_of * _VARIANTS + flags

    def _load_styles(self, styles: list[Style]) -> None:
        self._styles = None  # so that a load that fails is made again
        self._wanted: set[tuple[Any, ...]] = set()
        outlines = {
            outline: i for i, outline in enumerate(dict.fromkeys(map(Style.outline, styles)))
        }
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
        varies = style.vertex_colors or style.texture is not None
        return _StyleInputs(style.primitive, defines, uniforms, varies)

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
