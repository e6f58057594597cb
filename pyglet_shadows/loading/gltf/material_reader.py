"""glTF's materials, with their extensions, samplers and texture transforms."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from trimesh.visual.material import PBRMaterial

from ...core import checks
from ...scene.file_materials import GltfDetails, GltfMaterial, TextureOptions
from .. import audit
from . import specular_glossiness
from .document import Document, Json

_WRAP_MODES = {33071: "clamp", 33648: "mirror", 10497: "repeat"}
_NEAREST, _LINEAR = 9728, 9729
_FLIP_V = np.array([[1.0, 0.0, 0.0], [0.0, -1.0, 1.0], [0.0, 0.0, 1.0]])
_FAINT = 0.2  # less roughness, or less contrast in a transmission texture, hardly shows
_TRANSFORM = "KHR_texture_transform"
_TEXTURES = (
    *("baseColorTexture", "diffuseTexture", "emissiveTexture", "normalTexture"),
    *("metallicRoughnessTexture", "specularGlossinessTexture", "transmissionTexture"),
    *("thicknessTexture", "occlusionTexture"),
)


class MaterialReader:
    """A document's materials and images. Each is built once, and only if a mesh uses it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._context = document.source.context
        self._materials: dict[int, GltfMaterial] = {}
        self._images: dict[int, Image.Image | None] = {}

    def get(self, index: int) -> GltfMaterial:
        if index not in self._materials:
            self._materials[index] = self._build(index)
        return self._materials[index]

    def plain_color(self, index: int) -> NDArray[np.float64]:
        """The linear RGBA of points and lines, which have no other use for a material."""
        fields = self._fields(index)
        if any(slot in fields for slot in _TEXTURES):
            self._context.ignore("textures on points and lines")
        factor = fields.get("baseColorFactor", fields.get("diffuseFactor", np.ones(4)))
        return checks.numbers(f"materials[{index}].baseColorFactor", factor, (4,))

    def note_unused(self, primitives: list[Json]) -> None:
        used = {primitive.get("material") for primitive in primitives}
        if None in used:
            entries = enumerate(self._document.tree.get("materials", []))
            names = [entry.get("name") or str(i) for i, entry in entries if i not in used]
            audit.unused_materials(names, self._context)

    def uv_sets(self, index: int) -> list[int]:
        """A mesh has at most two sets of uv here: those that the most visible textures use."""
        fields = self._fields(index)
        used = dict.fromkeys(_uv_set(fields[slot]) for slot in _TEXTURES if slot in fields)
        return list(used)[:2] or [0]

    def _fields(self, index: int) -> Json:
        """A material's properties in one flat dict. Those that are used never share a name."""
        entry = self._document.item("materials", index)
        extensions = entry.get("extensions", {})
        # Beside specular-glossiness, metallic-roughness is only a fallback for other readers.
        fallback = entry.get("pbrMetallicRoughness", {})
        fields = entry | extensions.get(specular_glossiness.EXTENSION, fallback)
        for name in ("transmission", "ior", "volume", "dispersion", "emissive_strength"):
            fields |= extensions.get(f"KHR_materials_{name}", {})
        return fields

    def _build(self, index: int) -> GltfMaterial:
        fields = self._fields(index)
        extensions = fields.get("extensions", {})
        uv_sets = self.uv_sets(index)
        fields["normalTexture.scale"] = fields.get("normalTexture", {}).get("scale", 1)
        fields["occlusionTexture.strength"] = fields.get("occlusionTexture", {}).get("strength", 1)
        has_emissive_map = "emissiveTexture" in fields
        sampling = {}
        for slot in _TEXTURES:
            if reference := fields.pop(slot, None):
                if _uv_set(reference) in uv_sets:
                    fields[slot], sampling[slot] = self._texture(reference)
                    sampling[slot]["uv_set"] = uv_sets.index(_uv_set(reference))
                else:
                    self._context.ignore("textures on a third set of uv")
        if specular_glossiness.EXTENSION in extensions:
            specular_glossiness.convert(fields, sampling)

        def number(name: str, default: float, most: float = math.inf) -> float:
            value = checks.number()(f"materials[{index}].{name}", fields.get(name, default))
            return min(max(value, 0.0), most)

        def color(name: str, size: int) -> NDArray[np.float64]:
            value = fields.get(name, np.ones(size))
            return checks.numbers(f"materials[{index}].{name}", value, (size,)).clip(0, 1)

        for name in ("metallicFactor", "roughnessFactor", "alphaCutoff"):
            if name in fields:
                fields[name] = number(name, 1)
        if has_emissive_map and fields.get("emissiveTexture") is None:
            fields.pop("emissiveFactor", None)  # without its map, the whole mesh would glow
        if "emissiveFactor" in fields:
            fields["emissiveFactor"] = color("emissiveFactor", 3)
        fields["baseColorFactor"] = color("baseColorFactor", 4)
        reach = number("attenuationDistance", 0)  # with none, nothing is absorbed
        details = GltfDetails(
            base_color=tuple(fields["baseColorFactor"].tolist()),
            emissive_strength=number("emissiveStrength", 1),
            normal_scale=checks.number()(
                f"materials[{index}].normalTexture.scale", fields["normalTexture.scale"]
            ),
            occlusion_strength=number("occlusionTexture.strength", 1, most=1),
            unlit="KHR_materials_unlit" in extensions,
            transmission=number("transmissionFactor", 0, most=1),
            transmission_image=fields.get("transmissionTexture"),
            ior=max(number("ior", 1.5) or 1.5, 1.0),  # 0 marks a converted material
            dispersion=number("dispersion", 0, most=20),
            thickness=number("thicknessFactor", 0),
            thickness_image=fields.get("thicknessTexture"),
            attenuation_color=tuple(color("attenuationColor", 3).tolist() if reach else [1.0] * 3),
            attenuation_distance=reach or 1.0,
            sampling=sampling,
        )
        if details.transmission:
            self._note_simplified_glass(fields)
        return GltfMaterial(PBRMaterial(**fields), details)

    def _note_simplified_glass(self, fields: Json) -> None:
        """Glass is drawn clear, and lets as much through everywhere."""
        if (mask := fields.get("transmissionTexture")) is not None:
            least, most = _range_of(mask, "R")
            if most - least > _FAINT:
                self._context.ignore("the pattern of transmission textures")
        roughness = fields.get("roughnessFactor", 0)  # glass that states none is meant to be clear
        if (packed := fields.get("metallicRoughnessTexture")) is not None:
            roughness = fields.get("roughnessFactor", 1) * _range_of(packed, "G")[1]
        if roughness > _FAINT:
            self._context.ignore("the blur of rough glass")

    def _texture(self, reference: Json) -> tuple[Image.Image | None, TextureOptions]:
        texture = self._document.item("textures", reference["index"])
        sampler = {}
        if "sampler" in texture:
            sampler = self._document.item("samplers", texture["sampler"])
        sampling: TextureOptions = {
            "wrap": tuple(
                _WRAP_MODES.get(sampler.get(f"wrap{axis}", 0), "repeat") for axis in "ST"
            ),
            "filter": "nearest" if sampler.get("magFilter") == _NEAREST else "linear",
            "mipmaps": sampler.get("minFilter") not in (_NEAREST, _LINEAR),
            "transform": _uv_transform(reference.get("extensions", {}).get(_TRANSFORM, {})),
        }
        # The fallback comes first; an extension's image is worth a try where there is none.
        holders = [texture, *texture.get("extensions", {}).values()]
        index = next((holder["source"] for holder in holders if "source" in holder), None)
        if index is None:
            self._context.warn(f"textures[{reference['index']}] is used but names no image")
            return None, sampling
        return self._image(index), sampling

    def _image(self, index: int) -> Image.Image | None:
        if index not in self._images:
            document = self._document
            entry = document.item("images", index)
            share = len(self._images) / len(document.tree["images"])
            self._context.advance(0.3 + 0.5 * share, "reading textures")
            uri, name = entry.get("uri", "data:,"), entry.get("name") or f"images[{index}]"
            if "bufferView" in entry:
                image = document.source.decode_image(
                    bytes(document.view(entry["bufferView"])), name
                )
            elif uri.startswith("data:"):
                image = document.source.decode_image(document.fetch(uri, "texture"), name)
            else:
                image = document.source.image(uri)
            self._images[index] = image
        return self._images[index]


def _range_of(image: Image.Image, channel: str) -> tuple[float, float]:
    values = np.asarray(image.convert("RGB").getchannel(channel))
    return values.min() / 255, values.max() / 255


def _uv_set(reference: Json) -> int:
    override = reference.get("extensions", {}).get(_TRANSFORM, {})
    return override.get("texCoord", reference.get("texCoord", 0))


def _uv_transform(extension: Json) -> NDArray[np.float64]:
    """Offset · rotation · scale, taken from glTF's downward v to trimesh's upward one."""
    (x, y), (width, height) = extension.get("offset", (0, 0)), extension.get("scale", (1, 1))
    cos, sin = math.cos(extension.get("rotation", 0)), math.sin(extension.get("rotation", 0))
    matrix = [[cos * width, sin * height, x], [-sin * width, cos * height, y], [0, 0, 1]]
    return _FLIP_V @ checks.numbers(_TRANSFORM, matrix, (3, 3)) @ _FLIP_V
