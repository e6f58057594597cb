"""MTL files. trimesh reads the plain statements; the maps, with their options, are added here."""

from __future__ import annotations

import posixpath
from typing import Any

import numpy as np
from PIL import Image
from trimesh.exchange.obj import parse_mtl

from ..scene.file_materials import MtlMaterial, TextureOptions
from . import images, text
from .model_file import ModelFile, UnavailableError

_COLORS = ("ka", "kd", "ks", "ke")
_SCALARS = ("ns", "ni", "d", "tr", "illum")
_MAPS = {"map_kd": "image", "map_ke": "emissive_image", "map_d": "alpha"}
_MAPS |= dict.fromkeys(("norm", "map_kn", "map_bump", "bump"), "normal_image")
_OTHER_MAPS = ("map_", "disp", "decal", "refl")
_ONE_WORD_OPTIONS = {"-blendu", "-blendv", "-cc", "-clamp", "-imfchan", "-type", "-colorspace"}
_MOST_NUMBERS = {"-o": 3, "-s": 3, "-t": 3, "-mm": 2, "-bm": 1, "-boost": 1, "-texres": 1}


class MaterialLibrary:
    """The materials in an OBJ's MTL files. Each is built, with its images, when first used."""

    def __init__(self, names: list[str], source: ModelFile) -> None:
        self._source = source
        # By name: the MTL's folder, and what follows each keyword.
        self._entries: dict[str, tuple[str, dict[str, str]]] = {}
        self._built: dict[str, MtlMaterial | None] = {}
        self._is_complete = True
        for name in dict.fromkeys(names):
            self._read(name)

    def get(self, name: str | None) -> MtlMaterial | None:
        if name is None:
            return None
        if name not in self._built:
            entry = self._find(name)
            self._built[name] = entry and self._build(text.readable(name), *entry)
            is_named = name.lower() not in ("", "none", "(null)", "default")
            if entry is None and self._is_complete and is_named:
                self._source.context.warn(f"the material {text.readable(name)!r} is in no MTL file")
        return self._built[name]

    def unused(self) -> list[str]:
        """The names of the materials that nothing has asked for."""
        used = {id(self._find(name)) for name in self._built}
        return [text.readable(key) for key, entry in self._entries.items() if id(entry) not in used]

    def _find(self, name: str) -> tuple[str, dict[str, str]] | None:
        if name in self._entries:
            return self._entries[name]
        wanted = _forms(name)
        return next((entry for key, entry in self._entries.items() if wanted & _forms(key)), None)

    def _read(self, statement: str) -> None:
        """`mtllib a b.mtl` names one file, and `mtllib a.mtl b.mtl` two."""
        words = statement.split()
        is_list = all(word.lower().endswith(".mtl") for word in words)
        for name in words if is_list else [statement]:
            try:
                data = self._source.read(name, "material file")
            except UnavailableError as problem:
                self._source.context.warn(str(problem))
                self._is_complete = False
                continue
            folder = posixpath.dirname(name.replace("\\", "/"))
            statements: dict[str, str] = {}
            for line in text.decode(data).split("\n"):
                keyword, rest = [*line.split(None, 1), "", ""][:2]
                if keyword.lower() == "newmtl":
                    statements = {}
                    self._entries[rest.strip()] = folder, statements
                else:
                    statements[keyword.lower()] = rest.strip()

    def _build(self, name: str, folder: str, statements: dict[str, str]) -> MtlMaterial:
        rows = ["newmtl _"]
        for keyword, rest in statements.items():
            if keyword in _COLORS or keyword in _SCALARS:
                if values := _numbers(keyword, rest):
                    rows.append(f"{keyword} {' '.join(map(str, values))}")
                else:
                    self._source.context.warn(f"{keyword} of the material {name!r} is not a number")
            is_other_map = keyword.startswith(_OTHER_MAPS) and keyword not in _MAPS
            if is_other_map and rest != statements.get("map_kd"):  # map_Ka mostly repeats it
                self._source.context.ignore(f"{keyword} textures")
        material = MtlMaterial(**parse_mtl("\n".join(rows))["_"] | {"name": name})
        self._add_maps(material, folder, statements)
        return material

    def _add_maps(self, material: MtlMaterial, folder: str, statements: dict[str, str]) -> None:
        for keyword, slot in _MAPS.items():
            file_name, sampling = _split_options(statements.get(keyword, ""))
            image = self._image(folder, file_name) if file_name else None
            if image is None:
                continue
            if slot == "alpha":
                material.sampling.setdefault("image", sampling)
                if image is not material.image:  # a colour map brings its own alpha
                    alpha = images.alpha_of(image) or image.convert("L")
                    material.image = images.with_alpha(material.image, alpha)
            elif slot == "normal_image" and not images.holds_normals(image):
                self._source.context.ignore("bump maps")
            else:
                setattr(material, slot, image)
                material.sampling[slot] = sampling
                # Exporters write black for a colour that a map replaces.
                if slot == "image" and not material.diffuse[:3].any():
                    material.diffuse = np.full(4, 255, np.uint8)
                if slot == "emissive_image" and not any(map(float, material.kwargs.get("ke", ()))):
                    material.kwargs["ke"] = ["1", "1", "1"]

    def _image(self, folder: str, name: str) -> Image.Image | None:
        """A map's path starts at the MTL file, though some exporters start it at the OBJ."""
        beside_mtl = posixpath.join(folder, name)
        if folder and "://" not in name:
            try:
                self._source.read(beside_mtl, "texture")
            except UnavailableError:
                return self._source.image(name)
            return self._source.image(beside_mtl)
        return self._source.image(name)


def _forms(name: str) -> set[str]:
    return {text.fold(" ".join(spelling.split())) for spelling in text.spellings(name)}


def _numbers(keyword: str, rest: str) -> list[float]:
    """One number for a scalar, three for a colour, or none if the statement is unusable."""
    words = [word for word in rest.partition("#")[0].split() if word != "-halo"]
    words = [word.replace(",", ".") for word in words]  # from an exporter that obeys the locale
    if not words or not all(text.is_number(word) and np.isfinite(float(word)) for word in words):
        return []
    values = [float(word) for word in words]
    if keyword in _SCALARS:
        return values[:1]
    return values[:3] if len(values) >= 3 else values[:1] * 3


def _split_options(statement: str) -> tuple[str, TextureOptions]:
    """The file name of a map statement, and what its options mean for sampling."""
    options: dict[str, Any] = {}
    rest = statement

    def take() -> str:
        nonlocal rest
        word, rest = [*rest.split(None, 1), "", ""][:2]
        return word

    while rest and (option := rest.split()[0].lower()) in (*_ONE_WORD_OPTIONS, *_MOST_NUMBERS):
        take()
        if option in _ONE_WORD_OPTIONS:
            options[option] = take().lower()
            continue
        values = options[option] = []
        while len(values) < _MOST_NUMBERS[option] and rest and text.is_number(rest.split()[0]):
            values.append(float(take()))
    scale = [*options.get("-s", ()), 1, 1][:2]
    offset = [*options.get("-o", ()), 0, 0][:2]
    transform = np.array([[scale[0], 0, offset[0]], [0, scale[1], offset[1]], [0, 0, 1]])
    wrap = "clamp" if options.get("-clamp") == "on" else "repeat"
    return rest.partition(" # ")[0].strip(), {"wrap": wrap, "transform": transform}
