"""KHR_materials_pbrSpecularGlossiness, converted to metallic-roughness."""

from __future__ import annotations

import numpy as np
from PIL import Image
from trimesh.visual.gloss import specular_to_pbr

from ...scene.file_materials import TextureOptions
from .document import Json

EXTENSION = "KHR_materials_pbrSpecularGlossiness"

_DIELECTRIC_REFLECTANCE = 0.04


def convert(fields: Json, sampling: dict[str, TextureOptions]) -> None:
    """Add the metallic-roughness factors and images, and their sampling, to a material's."""
    diffuse, packed = fields.get("diffuseTexture"), fields.get("specularGlossinessTexture")
    options = [sampling.get(slot) for slot in ("diffuseTexture", "specularGlossinessTexture")]
    sampling["baseColorTexture"] = options[0] or options[1] or {}
    sampling["metallicRoughnessTexture"] = options[1] or options[0] or {}
    color = np.array(fields.get("diffuseFactor", np.ones(4)), np.float64)
    specular = np.array(fields.get("specularFactor", np.ones(3)), np.float64)
    glossiness = float(fields.get("glossinessFactor", 1))

    has_glossiness_map = packed is not None and packed.has_transparency_data
    if specular.max() <= _DIELECTRIC_REFLECTANCE and not has_glossiness_map:
        # No metal, so the diffuse image serves as it is, and need not be computed anew.
        fields.update(baseColorFactor=color, baseColorTexture=diffuse)
        fields.update(metallicFactor=0, roughnessFactor=1 - glossiness)
        return
    fields.update(baseColorFactor=np.ones(4), metallicFactor=1, roughnessFactor=1)
    fields |= specular_to_pbr(
        diffuseFactor=color,
        specularFactor=specular,
        glossinessFactor=glossiness,
        diffuseTexture=_true_color(diffuse),
        specularGlossinessTexture=_true_color(packed),
    )


def _true_color(image: Image.Image | None) -> Image.Image | None:
    """trimesh would take a palette's indices for greys, and a grey image for glossiness too."""
    return image and image.convert("RGBA" if image.has_transparency_data else "RGB")
