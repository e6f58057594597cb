"""A mesh and a material, reduced to what one draw call must agree on."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..core.color import Color, alpha_of, linear_rgb
from ..objects.material import Material
from ..objects.texture import Texture
from .meshes import Mesh

_WHITE = (1.0, 1.0, 1.0)
_BLACK = (0.0, 0.0, 0.0)


class Finish(NamedTuple):
    """What physical shading reads, and Phong's does not."""

    metallic: float = 0.0
    roughness: float = 1.0
    reflectance: float = 0.04  # of a non-metal, seen head-on
    metallic_roughness_texture: Texture | None = None
    occlusion_texture: Texture | None = None
    occlusion_strength: float = 1.0


class Volume(NamedTuple):
    """What lies under a refractive surface."""

    thickness: float = 0.0
    thickness_texture: Texture | None = None
    absorption: Color = _BLACK  # a unit of the world's length lets exp(-absorption) through


class Style(NamedTuple):
    """Nodes of one style are drawn together, whatever their colours. Colours are linear."""

    primitive: str = "triangles"
    vertex_colors: bool = False
    texture: Texture | None = None
    varying_alpha: bool = False  # whether the texture's or the vertices' alpha counts
    cutoff: float | None = None
    transparency: str | None = None  # None: opaque
    volume: Volume = Volume()
    ior: Color = _WHITE
    unlit: bool = False
    specular: Color = _BLACK
    shininess: float = 1.0
    emissive: Color = _BLACK
    emissive_texture: Texture | None = None
    normal_texture: Texture | None = None
    normal_scale: float = 1.0
    finish: Finish = Finish()
    fog: bool = True
    flat_shaded: bool = False

    @property
    def textures(self) -> tuple[Texture | None, ...]:
        return (
            self.texture,
            self.emissive_texture,
            self.normal_texture,
            self.volume.thickness_texture,
        )

    def outline(self) -> Style:
        """The part that decides which pixels are covered, and what light gets through."""
        if self.cutoff is None and self.transparency is None:
            return Style(self.primitive)
        return Style(
            self.primitive,
            self.vertex_colors,
            self.texture,
            self.varying_alpha,
            self.cutoff,
            self.transparency,
            self.volume if any(self.volume.absorption) else Volume(),
        )


class Look(NamedTuple):
    style: Style
    color: Color  # linear, with the opacity last
    double_sided: bool | None


def look_of(mesh: Mesh, override: Material | None) -> Look:
    """How `mesh` looks under a node's material, or with its own."""
    own = mesh.material
    material = override or own
    keeps_colors = material is own or (material.color is None and material.texture is None)
    color = (own.color if keeps_colors else material.color) or _WHITE
    texture = _placed((own if keeps_colors else material).texture, mesh)
    cutoff, use_alpha = material.alpha_cutoff, material.use_alpha
    if keeps_colors:
        cutoff = own.alpha_cutoff if cutoff is None else cutoff
        use_alpha &= own.use_alpha
    varying_alpha = use_alpha and bool(
        (keeps_colors and mesh.has_alpha) or (texture and texture._has_alpha)
    )
    opacity = material.opacity * alpha_of(color)
    is_additive = material.transparency == "additive"
    is_translucent = cutoff is None and (opacity < 1 or varying_alpha)
    if is_additive or (material.transparency == "refractive" and material.opacity < 1):
        is_translucent = True
        if cutoff is not None:  # alpha makes the holes, and leaves the opacity alone
            cutoff, opacity = cutoff / max(alpha_of(color), 1e-9), material.opacity
    refracts = is_translucent and material.transparency == "refractive"
    specular = linear_rgb(material.specular)
    style = Style(
        mesh.primitive,
        keeps_colors and mesh.has_colors,
        texture,
        varying_alpha,
        cutoff,
        material.transparency if is_translucent else None,
        _volume(material, mesh) if refracts else Volume(),
        _triple(material.ior) if refracts else _WHITE,
        material.unlit or mesh.primitive != "triangles",
        specular,
        material.shininess if any(specular) else 1.0,
        tuple(channel * material.emissive_strength for channel in linear_rgb(material.emissive)),
        _placed(material.emissive_texture, mesh),
        _placed(material.normal_texture, mesh),
        material.normal_scale,
        _finish(material, mesh),
        material.fog,
        mesh.is_flat,
    )
    double_sided = own.double_sided if material.double_sided is None else material.double_sided
    return Look(style, (*linear_rgb(color), opacity), double_sided)


def _placed(texture: Texture | None, mesh: Mesh) -> Texture | None:
    """The texture, if the mesh has the uv for it."""
    is_placed = texture and ("uv2" in mesh.attributes if texture.uv_set else mesh.has_uv)
    return texture if is_placed else None


def _volume(material: Material, mesh: Mesh) -> Volume:
    left = linear_rgb(material.attenuation_color)
    return Volume(
        material.thickness,
        _placed(material.thickness_texture, mesh),
        tuple(-math.log(max(share, 1e-30)) / material.attenuation_distance for share in left),
    )


def _finish(material: Material, mesh: Mesh) -> Finish:
    ior = _triple(material.ior)[1]
    return Finish(
        material.metallic,
        material.roughness,
        ((ior - 1) / (ior + 1)) ** 2,
        _placed(material.metallic_roughness_texture, mesh),
        _placed(material.occlusion_texture, mesh),
        material.occlusion_strength,
    )


def _triple(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,) * 3
