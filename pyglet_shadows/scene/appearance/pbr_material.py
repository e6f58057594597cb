"""trimesh's PBRMaterial, with the details of a glTF file, as a Material."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from trimesh.visual.color import to_rgba
from trimesh.visual.material import PBRMaterial

from ...core.color import linear_from_srgb
from ...objects.material import Material
from ...objects.texture import Texture
from ..file_materials import GltfDetails
from .attributes import Singles
from .material_colors import light_level, srgb_color
from .material_images import mean_texel, texture_in

_NO_DETAILS = GltfDetails()


def from_pbr(source: PBRMaterial, mesh: Any, uv: Singles | None) -> Material:
    details: GltfDetails = getattr(source, "details", _NO_DETAILS)
    base, is_from_file = _base_color(source, mesh)
    # With no mode, a file means OPAQUE; but whoever sets an alpha in code wants to see it.
    mode = source.alphaMode or ("OPAQUE" if is_from_file else "BLEND")
    texture = texture_in(source, "baseColorTexture", details.sampling)

    metallic, roughness = _factor(source.metallicFactor), _factor(source.roughnessFactor)
    if packed := texture_in(source, "metallicRoughnessTexture", details.sampling):
        _, green, blue = mean_texel(packed, mesh, uv)
        roughness, metallic = roughness * green, metallic * blue
    metal_color = base[:3]
    if texture and metallic > 0 and roughness < 1:
        metal_color = metal_color * linear_from_srgb(mean_texel(texture, mesh, uv))
    specular, shininess = _highlight(metal_color, metallic, roughness)

    transmission = details.transmission * (1 - metallic)
    if transmission and (mask := details.transmission_image) is not None:
        sampling = details.sampling.get("transmissionTexture", {})
        transmission *= mean_texel(Texture(mask, **sampling), mesh, uv)[0]
    thickness_texture = None
    if transmission and (depths := details.thickness_image) is not None:
        thickness_texture = Texture(depths, **details.sampling.get("thicknessTexture", {}))
    spread = (details.ior - 1) * details.dispersion / 40

    glow = np.zeros(3) if source.emissiveFactor is None else source.emissiveFactor
    glow = glow * (0.0 if details.unlit else details.emissive_strength)
    excess = max(glow.max(), 1.0) if np.ptp(glow) else 1.0  # a colour stops at white
    cutoff = 0.5 if source.alphaCutoff is None else source.alphaCutoff
    return Material(
        srgb_color(base[:3], 1.0 if mode == "OPAQUE" else base[3]),
        opacity=1 - transmission,
        transparency="refractive" if transmission else "interpolated",
        ior=(details.ior - spread, details.ior, details.ior + spread) if spread else details.ior,
        thickness=details.thickness,
        thickness_texture=thickness_texture,
        attenuation_color=srgb_color(np.array(details.attenuation_color)),
        attenuation_distance=details.attenuation_distance,
        specular=0.0 if details.unlit else light_level(specular),
        shininess=shininess,
        metallic=_factor(source.metallicFactor),
        roughness=_factor(source.roughnessFactor),
        emissive=light_level(glow / excess),
        emissive_strength=excess,
        texture=texture,
        emissive_texture=texture_in(source, "emissiveTexture", details.sampling),
        normal_texture=texture_in(source, "normalTexture", details.sampling),
        normal_scale=details.normal_scale,
        metallic_roughness_texture=packed,
        occlusion_texture=texture_in(source, "occlusionTexture", details.sampling),
        occlusion_strength=details.occlusion_strength,
        alpha_cutoff=cutoff if mode == "MASK" else None,
        use_alpha=mode != "OPAQUE",
        double_sided=source.doubleSided,
        unlit=details.unlit,
    )


def _base_color(source: PBRMaterial, mesh: Any) -> tuple[NDArray[np.float64], bool]:
    """The linear base colour, and whether it is the one that a glTF file gave."""
    stored = np.full(4, 255) if source.baseColorFactor is None else source.baseColorFactor
    exact = getattr(source, "details", _NO_DETAILS).base_color
    if exact is None:
        return stored / 255, "from_gltf_primitive" in mesh.metadata  # trimesh's own mark
    is_unedited = bool((to_rgba(np.array(exact)) == stored).all())
    return (np.array(exact) if is_unedited else stored / 255), is_unedited


def _factor(value: float | None) -> float:
    return 1.0 if value is None else min(max(value, 0.0), 1.0)


def _highlight(
    metal_color: NDArray[np.float64], metallic: float, roughness: float
) -> tuple[NDArray[np.float64], float]:
    """Ks and the Phong exponent of a lobe about as high and as wide as GGX's.

    A metal keeps its diffuse colour, which stands in for the surroundings that it would mirror.
    """
    slope_squared = max(roughness, 0.2) ** 4  # a narrower highlight falls between pixels
    dielectric = min(0.04 / (4 * slope_squared), 1.0) * (1 - slope_squared)
    metal = metal_color * (1 - roughness**2)
    return dielectric * (1 - metallic) + metal * metallic, max(0.5 / slope_squared, 2.0)
