"""Styles on the GPU: each one's shader constants, uniforms and textures."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..geometry.projections import Floats
from ..gpu.device import Device
from ..gpu.glsl import Defines
from ..gpu.program import Uniforms
from ..gpu.textures import GpuTexture, Sampling
from ..objects.texture import Texture
from ..scene.styles import Finish, Style
from .finish_maps import packed_pixels

_TRANSPARENCY = {None: 0, "interpolated": 1, "filtered": 2, "refractive": 3, "additive": 4}
_KINDS = {name.upper(): number for name, number in _TRANSPARENCY.items() if name}
_ROLES = ("color", "emissive", "normal", "thickness")


class MaterialInputs(NamedTuple):
    primitive: str
    defines: Defines
    uniforms: Uniforms


class MaterialTable:
    """`outlines` are the styles' distinct outlines, and `outline_of` each style's among them."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._textures: dict[tuple[Any, ...], tuple[GpuTexture, object]] = {}
        self._is_physical = False
        self._styles: list[Style] | None = None

    def inputs(self, index: int, shades: bool) -> MaterialInputs:
        """Those of a style; or where nothing is shaded, of an outline."""
        return (self._inputs if shades else self._outline_inputs)[index]

    def update(self, styles: list[Style], is_physical: bool) -> None:
        if styles == self._styles and is_physical == self._is_physical:
            return
        self._is_physical = is_physical
        self._styles = None  # so that a load that fails is made again
        self._wanted: set[tuple[Any, ...]] = set()
        outlines = {
            outline: i for i, outline in enumerate(dict.fromkeys(map(Style.outline, styles)))
        }
        self.outlines = list(outlines)
        self.outline_of = np.array([outlines[style.outline()] for style in styles], np.int64)
        self._inputs = [self._inputs_of(style, is_physical) for style in styles]
        self._outline_inputs = [self._inputs_of(outline) for outline in outlines]
        for key in self._textures.keys() - self._wanted:
            self._textures.pop(key)[0].delete()
        self._styles = styles

    def _inputs_of(self, style: Style, is_physical: bool = False) -> MaterialInputs:
        alpha_map = style.texture if style.cutoff else None
        defines = {
            "IS_SURFACE": style.primitive == "triangles",
            "VERTEX_COLORS": style.vertex_colors,
            "VARYING_ALPHA": style.varying_alpha,
            "CUT_OUT": style.cutoff is not None,
            "TRANSPARENCY": _TRANSPARENCY[style.transparency],
            **_KINDS,
            "DISPERSION": len(set(style.ior)) > 1,
            "ABSORBS": any(style.volume.absorption),
            "MIPMAPPED": bool(alpha_map and alpha_map.mipmaps),
            "SMOOTH_TEXELS": bool(alpha_map and alpha_map.filter == "linear"),
            **({} if style.fog else {"UNFOGGED": 1}),
            **({"FLAT_SHADED": 1} if style.flat_shaded else {}),
            "UNLIT": style.unlit,
            "SPECULAR": any(style.specular),
            "EMISSIVE": any(style.emissive),
        }
        uniforms: dict[str, Any] = {
            "material_cutoff": style.cutoff or 0.0,
            "material_ior": style.ior,
            "material_thickness": style.volume.thickness,
            "material_absorption": style.volume.absorption,
            "material_specular": (*style.specular, style.shininess),
            "material_emissive": style.emissive,
            "material_normal_scale": style.normal_scale,
        }
        for role, texture in zip(_ROLES, style.textures, strict=True):
            defines[f"{role.upper()}_MAP"] = texture is not None
            if texture is not None:
                alpha = _alpha_use(style) if role == "color" else None
                uniforms[f"{role}_map"] = self._upload(texture, role in _ROLES[:2], alpha)
                uniforms[f"{role}_map_from_uv"] = _placement(texture)
        if is_physical:
            self._add_finish(style.finish, defines, uniforms)
        defines["NEEDS_UV"] = any(name.endswith("_from_uv") for name in uniforms)
        return MaterialInputs(style.primitive, defines, uniforms)

    def _add_finish(
        self, finish: Finish, defines: dict[str, Any], uniforms: dict[str, Any]
    ) -> None:
        """The inputs of physical.glsl."""
        uniforms["material_finish"] = (*finish[:3], finish.occlusion_strength)
        first, second = finish.metallic_roughness_texture, finish.occlusion_texture
        packed = None
        if first and second and _sampling(first) == _sampling(second):
            defines["OCCLUSION_IS_PACKED"] = True
            packed = self._upload_packed(first, second)
        for role, texture in (("metallic_roughness", first), ("occlusion", second)):
            if texture:
                defines[f"{role.upper()}_MAP"] = True
                uniforms[f"{role}_map"] = packed or self._upload(texture, False, None)
                uniforms[f"{role}_map_from_uv"] = _placement(texture)

    def _upload_packed(self, first: Texture, second: Texture) -> GpuTexture:
        if first.image is second.image:
            return self._upload(first, False, None)
        key = id(first.image), id(second.image), _sampling(first)
        self._wanted.add(key)
        if key not in self._textures:
            pixels = packed_pixels(first, second)
            size = pixels.shape[1], pixels.shape[0]
            uploaded = GpuTexture(self._device, "rgba8", size, _sampling(first))
            uploaded.write(pixels)
            self._textures[key] = uploaded, (first.image, second.image)
        return self._textures[key][0]

    def _upload(
        self, texture: Texture, is_color: bool, alpha: tuple[str, float | None] | None
    ) -> GpuTexture:
        sampling = _sampling(texture)
        key = id(texture.image), sampling, is_color, alpha
        self._wanted.add(key)
        if key not in self._textures:
            format = "srgb8_alpha8" if is_color else "rgba8"
            levels = texture._levels(*alpha) if alpha else [texture._pixels()]
            uploaded = GpuTexture(self._device, format, texture.image.size, sampling)
            uploaded.write(*levels)
            self._textures[key] = uploaded, texture.image  # the image, so that its id stays taken
        return self._textures[key][0]


def _placement(texture: Texture) -> Floats:
    """The 3×3 transform of the uv. Its last entry, otherwise always 1, holds the uv set."""
    return np.vstack([texture.transform[:2], (0, 0, texture.uv_set)])


def _sampling(texture: Texture) -> Sampling:
    return Sampling(texture.filter, texture.wrap, texture.mipmaps)


def _alpha_use(style: Style) -> tuple[str, float | None] | None:
    """What the mipmaps of the colour texture must allow for: a weighting, and the cutoff."""
    if not (style.varying_alpha and style.texture and style.texture._has_alpha):
        return None
    if style.cutoff is not None:
        return ("cut out", style.cutoff) if style.cutoff else None
    return "tinting" if style.transparency in ("filtered", "refractive") else "blended", None
