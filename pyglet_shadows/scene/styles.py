"""A mesh and a material, reduced to what one draw call must agree on."""

from __future__ import annotations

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


class Style(NamedTuple):
    """Nodes of one style are drawn together, whatever their colours. Colours are linear."""

    primitive: str = "triangles"
    vertex_colors: bool = False
    texture: Texture | None = None
    varying_alpha: bool = False  # whether the texture's or the vertices' alpha counts
    cutoff: float | None = None
    transparency: str | None = None  # None: opaque
    ior: Color = _WHITE
    thickness: float = 0.0
    unlit: bool = False
    specular: Color = _BLACK
    shininess: float = 1.0
    emissive: Color = _BLACK
    emissive_texture: Texture | None = None
    normal_texture: Texture | None = None
    normal_scale: float = 1.0
    finish: Finish = Finish()

    @property
    def textures(self) -> tuple[Texture | None, ...]:
        return self.texture, self.emissive_texture, self.normal_texture

    def outline(self) -> Style:
        """The part that decides which pixels are covered, and what light gets through."""
        if self.cutoff is None and self.transparency is None:
            return Style(self.primitive)
        return Style(*self[:6])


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
    texture = (own if keeps_colors else material).texture if mesh.has_uv else None
    cutoff, use_alpha = material.alpha_cutoff, material.use_alpha
    if keeps_colors:
        cutoff = own.alpha_cutoff if cutoff is None else cutoff
        use_alpha &= own.use_alpha
    varying_alpha = use_alpha and bool(
        (keeps_colors and mesh.has_alpha) or (texture and texture._has_alpha)
    )
    opacity = material.opacity * alpha_of(color)
    is_translucent = cutoff is None and (opacity < 1 or varying_alpha)
    refracts = is_translucent and material.transparency == "refractive"
    specular = linear_rgb(material.specular)
    style = Style(
        mesh.primitive,
        keeps_colors and mesh.has_colors,
        texture,
        varying_alpha,
        cutoff,
        material.transparency if is_translucent else None,
        _triple(material.ior) if refracts else _WHITE,
        material.thickness if refracts else 0.0,
        material.unlit or mesh.primitive != "triangles",
        specular,
        material.shininess if any(specular) else 1.0,
        tuple(channel * material.emissive_strength for channel in linear_rgb(material.emissive)),
        material.emissive_texture if mesh.has_uv else None,
        material.normal_texture if mesh.has_uv else None,
        material.normal_scale,
        _finish(material, mesh),
    )
    double_sided = own.double_sided if material.double_sided is None else material.double_sided
    return Look(style, (*linear_rgb(color), opacity), double_sided)


def _finish(material: Material, mesh: Mesh) -> Finish:
    ior = _triple(material.ior)[1]
    return Finish(
        material.metallic,
        material.roughness,
        ((ior - 1) / (ior + 1)) ** 2,
        material.metallic_roughness_texture if mesh.has_uv else None,
        material.occlusion_texture if mesh.has_uv else None,
        material.occlusion_strength,
    )


def _triple(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,) * 3
