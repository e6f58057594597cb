"""Materials, from the <profile_COMMON> of their effects."""

from __future__ import annotations

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from trimesh.visual.material import PBRMaterial

from ...scene.file_materials import GltfDetails, GltfMaterial, TextureOptions
from .. import images
from .elements import Elements, name_of, numbers

_SHADERS = ("phong", "blinn", "lambert", "constant")
_SLOTS = {"diffuse": "baseColorTexture", "emission": "emissiveTexture", "bump": "normalTexture"}
_WRAP_MODES = {"CLAMP": "clamp", "BORDER": "clamp", "MIRROR": "mirror"}


class Effect(NamedTuple):
    material: PBRMaterial
    texcoord: str | None  # the symbol for the set of uv that its textures use


def read_material(material: Element, elements: Elements) -> Effect | None:
    """The material's effect, or None and a warning."""
    instance = material.find("instance_effect")
    effect = elements.follow("effect", None if instance is None else instance.get("url"))
    if effect is None:
        return None
    shaders = effect.iterfind("profile_COMMON/technique/*")
    shader = next((entry for entry in shaders if entry.tag in _SHADERS), None)
    if shader is None:
        elements.source.context.warn(f"the material {name_of(material)!r} has no common profile")
        return None
    return _Shader(shader, effect, material, elements).build()


class _Shader:
    """A <phong>, <blinn>, <lambert> or <constant>, and the parameters that it refers to."""

    def __init__(
        self, shader: Element, effect: Element, material: Element, elements: Elements
    ) -> None:
        self._name = name_of(material)
        self._effect = effect
        self._elements = elements
        self._context = elements.source.context
        self._is_constant = shader.tag == "constant"
        self._terms = {term.tag: term for term in (*effect.iter("bump"), *shader)}
        self._params = {param.get("sid"): param for param in effect.iter("newparam")}
        self._params |= {param.get("ref"): param for param in material.iter("setparam")}

    def build(self) -> Effect:
        textures = {
            name: texture
            for name, term in self._terms.items()
            if (texture := term.find("texture")) is not None
        }
        for name in textures.keys() - {*_SLOTS, "transparent", "ambient"}:
            self._context.ignore(f"{name} textures")
        maps = {name: self._image(textures[name]) for name in _SLOTS if name in textures}
        if (bump := maps.get("bump")) is not None and not images.holds_normals(bump):
            self._context.ignore("bump maps")
            del maps["bump"]

        glow = self._color("emission", float(maps.get("emission") is not None))[:3]
        # Opacity comes from <transparent> alone, whatever alpha the diffuse colour or map has.
        base = self._color("diffuse", 0.0 if self._is_constant and glow.any() else 1.0)
        base[3] = self._opacity()
        maps["diffuse"] = self._with_opacity(maps.get("diffuse"), textures.get("transparent"))
        shininess = self._values("shininess")
        material = PBRMaterial(
            name=self._name,
            baseColorFactor=base,
            emissiveFactor=glow,
            metallicFactor=0.0,
            roughnessFactor=math.sqrt(2 / (2 + max(shininess[0], 0))) if len(shininess) else 1.0,
            **{_SLOTS[name]: image for name, image in maps.items()},
        )
        is_double_sided = self._effect.findtext(".//double_sided", "").strip() in ("1", "true")
        material.doubleSided = is_double_sided or None

        if "transparent" in textures:
            textures.setdefault("diffuse", textures["transparent"])
        used = [name for name in _SLOTS if name in textures]
        sampling = {_SLOTS[name]: self._sampling(textures[name]) for name in used}
        texcoords = [textures[name].get("texcoord") for name in used]
        if any(sampling.values()):
            material = GltfMaterial(material, GltfDetails(sampling=sampling))
        return Effect(material, next(iter(texcoords), None))

    def _values(self, name: str) -> NDArray[np.float64]:
        """The numbers of a term, given in place or as a parameter. Empty if it has none."""
        holder = self._terms.get(name)
        if holder is not None and (param := holder.find("param")) is not None:
            holder = self._params.get(param.get("ref"))
            if holder is None:
                self._context.warn(f"the {name} of the material {self._name!r} is not in the file")
        entries = () if holder is None else holder
        found = (entry for entry in entries if entry.tag.startswith(("color", "float")))
        return np.nan_to_num(numbers(next(found, None)))

    def _color(self, name: str, default: float) -> NDArray[np.float64]:
        values = self._values(name)
        rgb = np.resize(values[:3], 3) if len(values) else np.full(3, default)
        return np.append(rgb, values[3] if len(values) > 3 else 1).clip(0, 1)

    def _mode(self) -> str:
        return self._terms.get("transparent", Element("transparent")).get("opaque", "A_ONE")

    def _opacity(self) -> float:
        color, mode = self._color("transparent", 1.0), self._mode()
        amount = color[:3].mean() if mode.startswith("RGB") else color[3]
        amount *= next(iter(self._values("transparency")), 1)
        opacity = min(max(1 - amount if mode.endswith("ZERO") else amount, 0), 1)
        # Exporters that have the factor the wrong way round would make everything invisible.
        return float(opacity or 1)

    def _with_opacity(
        self, color: Image.Image | None, transparent: Element | None
    ) -> Image.Image | None:
        mask = None if transparent is None else self._image(transparent)
        if mask is None:
            has_alpha = color is not None and images.alpha_of(color) is not None
            return color.convert("RGB") if color is not None and has_alpha else color
        alpha = images.alpha_of(mask)
        if alpha is None and mask is color:
            return color
        # With a map that has alpha, exporters mean that, though they write RGB_ZERO.
        is_inverted = self._mode().endswith("ZERO") if alpha is None else self._mode() == "A_ZERO"
        alpha = mask.convert("L") if alpha is None else alpha
        return images.with_alpha(color, ImageOps.invert(alpha) if is_inverted else alpha)

    def _image(self, texture: Element) -> Image.Image | None:
        """A texture names a sampler, which names a surface, which names an image. Or it skips."""
        name = texture.get("texture", "")
        for path in ("sampler2D/source", "surface/init_from"):
            param = self._params.get(name, Element("newparam"))
            if (instance := param.find("*/instance_image")) is not None:  # COLLADA 1.5
                name = instance.get("url", "")
            name = param.findtext(path, name).strip()
        image = self._elements.follow("image", name)
        if image is None:
            return None
        source = self._elements.source
        if digits := image.findtext("data") or image.findtext("init_from/hex"):
            return source.decode_image(bytes.fromhex("".join(digits.split())), name_of(image))
        path = image.findtext("init_from/ref") or image.findtext("init_from") or ""
        return source.image(path.strip())

    def _sampling(self, texture: Element) -> TextureOptions:
        """The options that differ from a Texture's defaults."""
        options: TextureOptions = {}
        sampler = self._params.get(texture.get("texture"), texture)
        modes = (sampler.findtext(f"sampler2D/wrap_{axis}", "").strip() for axis in "st")
        wrap = tuple(_WRAP_MODES.get(mode, "repeat") for mode in modes)
        if wrap != ("repeat", "repeat"):
            options["wrap"] = wrap
        transform = np.eye(3)
        for row, axis in enumerate("UV"):  # Maya's extras, which 3ds Max writes too
            for name, column in (("repeat", row), ("offset", 2)):
                for value in numbers(texture.find(f"extra/technique/{name}{axis}"))[:1]:
                    transform[row, column] = value
        if (transform != np.eye(3)).any():
            options["transform"] = transform
        return options
