"""trimesh's materials and visuals, extended to hold what a file says and they would forget.

Each is a subclass, so trimesh treats it as its own, and what it adds goes wherever the
material goes: into a copy of the scene, or onto another mesh.
"""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PIL import Image
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial, SimpleMaterial

TextureOptions = dict[str, Any]  # keyword arguments of Texture


@dataclass(frozen=True)
class GltfDetails:
    """The parts of a glTF material that PBRMaterial has no place for. Colours are linear."""

    base_color: tuple[float, ...] | None = None  # trimesh rounds it to bytes
    emissive_strength: float = 1.0
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    unlit: bool = False
    transmission: float = 0.0
    transmission_image: Image.Image | None = None
    ior: float = 1.5
    dispersion: float = 0.0  # 20 / Abbe number
    thickness: float = 0.0
    thickness_image: Image.Image | None = None
    attenuation_color: tuple[float, ...] = (1.0, 1.0, 1.0)
    attenuation_distance: float = 1.0
    sampling: dict[str, TextureOptions] = field(
        default_factory=dict
    )  # by glTF's name for the texture


class GltfMaterial(PBRMaterial):
    """A PBRMaterial with its `details`."""

    def __init__(self, basis: PBRMaterial, details: GltfDetails) -> None:
        super().__init__(**basis._data)
        self.details = details

    def copy(self) -> GltfMaterial:
        return GltfMaterial(super().copy(), self.details)


class GltfVisuals(TextureVisuals):
    """TextureVisuals whose copies keep their vertex colours, second uv and tangents."""

    _tangents_for: int | None = None

    def set_tangents(self, tangents: Any, vertices: Any) -> None:
        self.vertex_attributes["tangent"] = np.asarray(tangents, np.float32)
        self._tangents_for = _checksum(vertices)

    def has_stale_tangents(self, vertices: Any) -> bool:
        """trimesh turns a mesh's normals with it, but knows nothing of its tangents."""
        return self._tangents_for not in (None, _checksum(vertices))

    def copy(self, uv: Any = None) -> TextureVisuals:
        plain = super().copy(uv)
        copied = GltfVisuals(plain.uv, plain.material, face_materials=plain.face_materials)
        for name in ("color", "uv2", "tangent") if uv is None else ():  # a submesh gives `uv`
            if name in self.vertex_attributes:
                copied.vertex_attributes[name] = self.vertex_attributes[name].copy()
        copied._tangents_for = self._tangents_for
        return copied


def _checksum(vertices: Any) -> int:
    return zlib.crc32(np.asarray(vertices, np.float64).tobytes())


class MtlMaterial(SimpleMaterial):
    """A SimpleMaterial with the maps that it lacks, and each map's options."""

    def __init__(self, **statements: Any) -> None:
        super().__init__(**statements)
        self.emissive_image: Image.Image | None = None
        self.normal_image: Image.Image | None = None
        self.sampling: dict[str, TextureOptions] = {}  # by the name of the image's attribute
