"""How a surface answers light."""

from __future__ import annotations

from numbers import Real
from typing import Any, ClassVar

from ..core import checks
from ..core import color as colors
from ..core.checks import Setting
from ..core.color import ColorLike
from ..core.errors import BadValueError
from .texture import texture as check_texture

TEXTURE_SLOTS = (
    *("texture", "emissive_texture", "normal_texture"),
    *("metallic_roughness_texture", "occlusion_texture", "thickness_texture"),
)


def _refractive_index(name: str, value: Any) -> float | tuple[float, ...]:
    if isinstance(value, Real):
        return checks.number(above=0)(name, value)
    indices = checks.numbers(name, value, (3,))
    if indices.min() <= 0:
        raise BadValueError(f"{name} must be above 0, not {value!r}")
    return tuple(indices.tolist())


class Material(checks.Settings):
    """A surface. Every argument is also an attribute, which takes effect in the next frame.

    Args:
        color: Ka and Kd. Its alpha multiplies `opacity`. With neither this nor `texture`,
            the mesh keeps its own colours and texture.
        opacity: 1 − K, where K is the share of the light from behind that gets through.
        transparency: "interpolated", "filtered" or "refractive"; or "additive", which adds its
            light times `opacity`, hides nothing and casts nothing.
        ior: The index of refraction, or one each for red, green and blue.
        thickness: How deep a refractive surface is where its mesh is open, in the mesh's units.
        thickness_texture: Its green multiplies `thickness`.
        attenuation_color: What is left of white after `attenuation_distance` of that thickness.
        attenuation_distance: In the world's units.
        specular: Ks, a number or a colour.
        shininess: The Phong exponent.
        metallic: For physical shading: 0 for paint, stone or wood, and 1 for bare metal.
        roughness: For physical shading: from 0, a mirror's finish, to 1, matte.
        emissive: Light that the surface gives off, a number or a colour.
        emissive_strength: Multiplies `emissive`, since a colour cannot be brighter than white.
        texture: Multiplies the colour and the opacity.
        emissive_texture: Multiplies `emissive`.
        normal_texture: Tangent-space normals, with green towards the top of the image.
        normal_scale: Multiplies the slopes of `normal_texture`.
        metallic_roughness_texture: Its blue multiplies `metallic`, and its green `roughness`.
        occlusion_texture: For physical shading: its red multiplies the light from all round.
        occlusion_strength: How much of `occlusion_texture` counts, 0..1.
        alpha_cutoff: If set, the surface is cut away where its alpha is lower, else opaque.
            What is left of a refractive or additive one keeps its `opacity`.
        use_alpha: False ignores the alpha of the texture and of the mesh's colours.
        double_sided: Whether back faces show. None: unless a closed mesh is seen from outside.
        unlit: Show the colour as it is, with fog but without lights or shadows.
        fog: False keeps fog off it, as a sky needs.
    """

    _edits: ClassVar[int] = 0  # of all materials, so that a frame need not look at each

    color = Setting(checks.optional(colors.color))
    opacity = Setting(checks.number(0, 1))
    transparency = Setting(checks.one_of("interpolated", "filtered", "refractive", "additive"))
    ior = Setting(_refractive_index)
    thickness = Setting(checks.number(0))
    thickness_texture = Setting(checks.optional(check_texture))
    attenuation_color = Setting(colors.color)
    attenuation_distance = Setting(checks.number(above=0))
    specular = Setting(colors.level)
    shininess = Setting(checks.number(above=0))
    metallic = Setting(checks.number(0, 1))
    roughness = Setting(checks.number(0, 1))
    emissive = Setting(colors.level)
    emissive_strength = Setting(checks.number(0))
    texture = Setting(checks.optional(check_texture))
    emissive_texture = Setting(checks.optional(check_texture))
    normal_texture = Setting(checks.optional(check_texture))
    normal_scale = Setting(checks.number())
    metallic_roughness_texture = Setting(checks.optional(check_texture))
    occlusion_texture = Setting(checks.optional(check_texture))
    occlusion_strength = Setting(checks.number(0, 1))
    alpha_cutoff = Setting(checks.optional(checks.number(0)))
    use_alpha = Setting(checks.flag)
    double_sided = Setting(checks.optional(checks.flag))
    unlit = Setting(checks.flag)
    fog = Setting(checks.flag)

    def __init__(
        self,
        color: ColorLike | None = None,
        *,
        opacity: float = 1.0,
        transparency: str = "interpolated",
        ior: float | tuple[float, float, float] = 1.5,
        thickness: float = 0.0,
        thickness_texture: Any = None,
        attenuation_color: ColorLike = (1.0, 1.0, 1.0),
        attenuation_distance: float = 1.0,
        specular: float | ColorLike = 0.0,
        shininess: float = 32.0,
        metallic: float = 0.0,
        roughness: float = 1.0,
        emissive: float | ColorLike = 0.0,
        emissive_strength: float = 1.0,
        texture: Any = None,
        emissive_texture: Any = None,
        normal_texture: Any = None,
        normal_scale: float = 1.0,
        metallic_roughness_texture: Any = None,
        occlusion_texture: Any = None,
        occlusion_strength: float = 1.0,
        alpha_cutoff: float | None = None,
        use_alpha: bool = True,
        double_sided: bool | None = None,
        unlit: bool = False,
        fog: bool = True,
    ) -> None:
        self.color = color
        self.opacity = opacity
        self.transparency = transparency
        self.ior = ior
        self.thickness = thickness
        self.thickness_texture = thickness_texture
        self.attenuation_color = attenuation_color
        self.attenuation_distance = attenuation_distance
        self.specular = specular
        self.shininess = shininess
        self.metallic = metallic
        self.roughness = roughness
        self.emissive = emissive
        self.emissive_strength = emissive_strength
        self.texture = texture
        self.emissive_texture = emissive_texture
        self.normal_texture = normal_texture
        self.normal_scale = normal_scale
        self.metallic_roughness_texture = metallic_roughness_texture
        self.occlusion_texture = occlusion_texture
        self.occlusion_strength = occlusion_strength
        self.alpha_cutoff = alpha_cutoff
        self.use_alpha = use_alpha
        self.double_sided = double_sided
        self.unlit = unlit
        self.fog = fog

    def __setattr__(self, name: str, value: object) -> None:
        is_edit = name in vars(self)
        super().__setattr__(name, value)
        if is_edit:
            Material._edits += 1
            vars(self)["_edited_at"] = Material._edits

    _edited_at = 0
