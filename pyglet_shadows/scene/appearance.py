"""What a trimesh geometry looks like: its visuals, translated to a Material and arrays."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from trimesh import PointCloud, Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.color import DEFAULT_COLOR, to_rgba
from trimesh.visual.material import MultiMaterial, PBRMaterial, SimpleMaterial

from ..core.color import alpha_of, linear_from_srgb, linear_rgb, srgb_from_linear
from ..core.errors import BadTypeError, BadValueError, ShadowsWarning
from ..objects.material import Material
from ..objects.texture import Texture
from .file_materials import GltfDetails

Singles = NDArray[np.float32]

PLAIN_GREY = (0.8, 0.8, 0.8)
_WHITE = (1.0, 1.0, 1.0)
_MATTE = vars(Material(PLAIN_GREY))
_NO_DETAILS = GltfDetails()
_PLACEHOLDER_TEXELS = bytes([100, 100, 100, 255] * 4)
_LINEAR_FROM_BYTE = linear_from_srgb(np.arange(256) / 255).astype(np.float32)
_SAMPLE_WEIGHTS = np.random.default_rng(0).dirichlet((1, 1, 1), 256)  # barycentric


@dataclass
class Appearance:
    """A geometry's material, and what varies across it.

    The colours are linear RGB with straight alpha, and multiply `material.color`. At most one
    of the two arrays is set. A path has one row of `face_colors` for each entity.
    """

    material: Material
    vertex_colors: Singles | None = None
    face_colors: Singles | None = None
    uv: Singles | None = None  # v = 0 is the image's bottom row


def appearance_of(geometry: Any) -> Appearance:
    """Translate the visuals of a Trimesh, a PointCloud or a path, which is left as it is."""
    if not isinstance(geometry, (Trimesh, PointCloud)):
        return _of_path(geometry)
    visual: Any = geometry.visual
    if isinstance(visual, TextureVisuals):
        return _of_material(geometry, visual)
    kind = None if visual is None else visual.kind
    if kind == "face" and isinstance(geometry, Trimesh):
        appearance = _of_bytes(visual.face_colors, "face", len(geometry.faces))
    elif kind == "vertex":
        appearance = _of_bytes(visual.vertex_colors, "vertex", len(geometry.vertices))
    else:
        appearance = Appearance(_matte(PLAIN_GREY))
    if isinstance(geometry, Trimesh):  # ColorVisuals has no place for uv, so the loader uses this
        appearance.uv = _checked_uv(geometry.vertex_attributes.get("uv"), geometry)
    return appearance


def _checked_uv(uv: Any, mesh: Any) -> Singles | None:
    if uv is None or not len(uv):
        return None
    rows = np.asarray(uv)
    _require_rows(rows, len(mesh.vertices), "uv")
    return np.nan_to_num(rows[:, :2].astype(np.float32), posinf=0, neginf=0)


def _matte(color: tuple[float, ...]) -> Material:
    """Material(color) without its checks, which would cost more than all the rest."""
    material = Material.__new__(Material)
    vars(material).update(_MATTE, color=color)
    return material


def _of_path(path: Any) -> Appearance:
    given = [entity.color for entity in path.entities]
    if all(color is None for color in given):
        return Appearance(_matte(PLAIN_GREY))
    rows = [to_rgba(np.array(PLAIN_GREY if color is None else color)) for color in given]
    return _of_bytes(np.array(rows), "face", len(rows))


def _of_bytes(colors: Any, per: str, count: int) -> Appearance:
    """A matte surface with sRGB bytes for each vertex or face."""
    rows = np.asarray(colors, np.uint8)
    if not rows.size:
        return Appearance(_matte(PLAIN_GREY))
    data = rows.tobytes()
    if data == data[:4] * (len(data) // 4):
        first = data[:3] if data[3] == 255 else data[:4]
        return Appearance(_matte(tuple(byte / 255 for byte in first)))
    _require_rows(rows, count, f"{per} colours")
    return Appearance(_matte(_WHITE), **{f"{per}_colors": _decode(rows)})


def _decode(srgb_bytes: NDArray[np.uint8]) -> Singles:
    linear = _LINEAR_FROM_BYTE[srgb_bytes]
    linear[:, 3] = srgb_bytes[:, 3] / np.float32(255)
    return linear


def _require_rows(array: NDArray[Any], count: int, what: str) -> None:
    if array.ndim != 2 or len(array) != count:
        raise BadValueError(f"a mesh needs {count:,} rows of {what}, but has {array.shape}")


def _of_material(mesh: Any, visual: TextureVisuals) -> Appearance:
    uv = _checked_uv(visual.uv, mesh)
    vertex_colors, face_colors = _colors_under_material(mesh, visual)
    unset_color = PLAIN_GREY if vertex_colors is None and face_colors is None else _WHITE
    if isinstance(visual.material, MultiMaterial):
        material, by_face = _merge(mesh, visual, uv, unset_color)
        if by_face is not None:
            vertex_colors, face_colors = None, by_face
    else:
        material = _translate(visual.material, mesh, uv, unset_color)
    if uv is None and (material.texture or material.emissive_texture or material.normal_texture):
        warnings.warn("a mesh has a texture but no uv to place it", ShadowsWarning, stacklevel=2)
        if material.emissive_texture:
            material.emissive = 0.0
        material.texture = material.emissive_texture = material.normal_texture = None
    return Appearance(material, _fold(vertex_colors, material), _fold(face_colors, material), uv)


def _colors_under_material(mesh: Any, visual: Any) -> tuple[Singles | None, Singles | None]:
    """trimesh keeps glTF's linear colours on the visual, and other files' sRGB on the mesh."""
    if "color" in visual.vertex_attributes:
        raw = np.asarray(visual.vertex_attributes["color"])
        _require_rows(raw, len(mesh.vertices), "vertex colours")
        full = 1 if raw.dtype.kind == "f" else 65535 if raw.dtype == np.uint16 else 255
        colors = np.ones((len(raw), 4), np.float32)
        colors[:, : raw.shape[1]] = np.clip(np.nan_to_num(raw / full), 0, 1)
        return colors, None
    if "color" in getattr(mesh, "vertex_attributes", ()):
        rows = to_rgba(np.array(mesh.vertex_attributes["color"]))
        _require_rows(rows, len(mesh.vertices), "vertex colours")
        return _decode(rows), None
    if "color" in getattr(mesh, "face_attributes", ()):
        rows = to_rgba(np.array(mesh.face_attributes["color"]))
        _require_rows(rows, len(mesh.faces), "face colours")
        return None, _decode(rows)
    return None, None


def _fold(colors: Singles | None, material: Material) -> Singles | None:
    """Move colours that are all the same into the material, and return any others."""
    if colors is None or not len(colors):
        return None
    if (colors != colors[0]).any():
        return colors
    product = _linear_rgba(material) * colors[0]
    vars(material)["color"] = _srgb(product[:3], product[3] if material.use_alpha else 1.0)
    return None


def _linear_rgba(material: Material) -> NDArray[np.float64]:
    color = material.color or _WHITE
    return np.array([*linear_rgb(color), alpha_of(color)])


def _srgb(linear: Any, alpha: float = 1.0) -> tuple[float, ...]:
    rgb = srgb_from_linear(linear).round(9).tolist()
    return tuple(rgb if alpha >= 1 else [*rgb, max(float(alpha), 0.0)])


def _level(linear: NDArray[np.float64]) -> float | tuple[float, ...]:
    """An amount of light as Material takes it. Only a grey one can be brighter than white."""
    return max(float(linear[0]), 0.0) if linear.min() == linear.max() else _srgb(linear)


def _merge(
    mesh: Any, visual: Any, uv: Singles | None, unset_color: tuple[float, ...]
) -> tuple[Material, Singles | None]:
    """A MultiMaterial as its most used member, with every member's colour on its own faces."""
    members = visual.material.materials
    if not members:
        return _matte(unset_color), None
    if visual.face_materials is None or not len(visual.face_materials):
        return _translate(members[0], mesh, uv, unset_color), None
    choice = np.asarray(visual.face_materials, np.int64).ravel()
    if len(choice) != len(mesh.faces) or choice.min() < 0 or choice.max() >= len(members):
        raise BadValueError(f"face_materials must give each face one of {len(members)} materials")
    used, slot, counts = np.unique(choice, return_inverse=True, return_counts=True)
    parts = [_translate(members[index], mesh, uv, unset_color) for index in used]
    main = parts[int(counts.argmax())]
    if len(parts) == 1:
        return main, None
    palette = np.array([_linear_rgba(part) for part in parts], np.float32)
    palette[:, 3] *= [part.opacity for part in parts]
    if len({part.texture and part.texture._key for part in parts}) > 1 or uv is None:
        for row, part in zip(palette, parts, strict=True):
            if part.texture:
                message = "the textures of a MultiMaterial are drawn as their mean colours"
                warnings.warn(f"{message}: split the mesh", ShadowsWarning, stacklevel=2)
                row[:3] *= linear_from_srgb(_mean_texel(part.texture, mesh, None))
        main.texture = None
    main.color, main.opacity = _WHITE, 1.0
    main.use_alpha = any(part.use_alpha for part in parts)
    return main, palette[slot]


def _translate(
    source: Any, mesh: Any, uv: Singles | None, unset_color: tuple[float, ...]
) -> Material:
    if isinstance(source, PBRMaterial):
        return _from_pbr(source, mesh, uv)
    if isinstance(source, SimpleMaterial):
        return _from_simple(source, unset_color)
    if source is None:
        return _matte(unset_color)
    raise BadTypeError(f"visual.material must be one of trimesh's materials, not {source!r:.80}")


def _texture(source: Any, slot: str, sampling: dict[str, Any]) -> Texture | None:
    image = getattr(source, slot, None)
    if image is None or _is_placeholder(image):
        return None
    return Texture(image, **sampling.get(slot, {}))


def _is_placeholder(image: Any) -> bool:
    """Whether this is the grey square that trimesh gives a mesh with uv and no image."""
    is_tiny = isinstance(image, Image.Image) and image.size == (2, 2)
    return is_tiny and image.tobytes() == _PLACEHOLDER_TEXELS


def _from_simple(source: SimpleMaterial, unset_color: tuple[float, ...]) -> Material:
    statements = {name.lower(): value for name, value in source.kwargs.items()}
    sampling = getattr(source, "sampling", {})
    texture = _texture(source, "image", sampling)
    emissive_texture = _texture(source, "emissive_image", sampling)

    # trimesh fills every colour that was left out with a dark grey, and exports it too.
    diffuse = _rgba(source.diffuse)
    color = tuple((diffuse[: 3 if diffuse[3] == 255 else 4] / 255).tolist())
    if (diffuse == DEFAULT_COLOR).all() and (texture or "kd" not in statements):
        color = _WHITE if texture else unset_color

    model = _number(statements, "illum", 2)
    shininess = getattr(source, "_glossiness", 32.0)
    specular = _rgba(source.specular)
    has_highlight = model >= 2 and ("ks" in statements or (specular != DEFAULT_COLOR).any())
    # Exporters pair Ks 1 with Ns 0 for a matte surface, which Phong would flood with white.
    strength = min(max(shininess / 16, 0.0), 1.0) if has_highlight else 0.0

    # Some exporters write Tr for opacity. They give themselves away with Tr 1: invisible.
    transparency = _number(statements, "tr", 0)
    opacity = _number(statements, "d", 1 - transparency if transparency < 1 else 1)
    ior = _number(statements, "ni", 0)
    glow = np.resize(_numbers(statements, "ke") or [1.0 if emissive_texture else 0.0], 3)
    return Material(
        color,
        opacity=min(max(opacity, 0.0), 1.0),
        transparency="refractive" if model in (6, 7) and opacity < 1 else "interpolated",
        ior=ior if ior > 0 else 1.5,
        specular=_level(linear_from_srgb(specular[:3] / 255) * strength),
        shininess=max(shininess, 1.0),
        emissive=_level(linear_from_srgb(np.clip(glow, 0, 1))),
        texture=texture,
        emissive_texture=emissive_texture,
        normal_texture=_texture(source, "normal_image", sampling),
    )


def _rgba(color: Any) -> NDArray[np.uint8]:
    """SimpleMaterial converts a colour when it is made, but not when one is assigned."""
    return to_rgba(None if color is None else np.array(color))


def _numbers(statements: dict[str, Any], keyword: str) -> list[float]:
    """The numbers in an MTL statement, which trimesh keeps as words."""
    found = []
    for word in np.ravel(statements.get(keyword, ())):
        try:
            found.append(float(word))
        except (TypeError, ValueError):
            continue  # an option such as -halo
    return [value for value in found if np.isfinite(value)]


def _number(statements: dict[str, Any], keyword: str, default: float) -> float:
    return next(iter(_numbers(statements, keyword)), default)


def _from_pbr(source: PBRMaterial, mesh: Any, uv: Singles | None) -> Material:
    details: GltfDetails = getattr(source, "details", _NO_DETAILS)
    base, is_from_file = _base_color(source, mesh)
    # With no mode, a file means OPAQUE; but whoever sets an alpha in code wants to see it.
    mode = source.alphaMode or ("OPAQUE" if is_from_file else "BLEND")
    texture = _texture(source, "baseColorTexture", details.sampling)

    metallic, roughness = _factor(source.metallicFactor), _factor(source.roughnessFactor)
    if packed := _texture(source, "metallicRoughnessTexture", details.sampling):
        _, green, blue = _mean_texel(packed, mesh, uv)
        roughness, metallic = roughness * green, metallic * blue
    metal_color = base[:3]
    if texture and metallic > 0 and roughness < 1:
        metal_color = metal_color * linear_from_srgb(_mean_texel(texture, mesh, uv))
    specular, shininess = _highlight(metal_color, metallic, roughness)

    transmission = details.transmission * (1 - metallic)
    if transmission and (mask := details.transmission_image) is not None:
        sampling = details.sampling.get("transmissionTexture", {})
        transmission *= _mean_texel(Texture(mask, **sampling), mesh, uv)[0]
    tint = 1 + transmission * (np.array(details.volume_color) - 1)
    spread = (details.ior - 1) * details.dispersion / 40

    glow = np.zeros(3) if source.emissiveFactor is None else source.emissiveFactor
    cutoff = 0.5 if source.alphaCutoff is None else source.alphaCutoff
    return Material(
        _srgb(base[:3] * tint, 1.0 if mode == "OPAQUE" else base[3]),
        opacity=1 - transmission,
        transparency="refractive" if transmission else "interpolated",
        ior=(details.ior - spread, details.ior, details.ior + spread) if spread else details.ior,
        thickness=details.thickness,
        specular=0.0 if details.unlit else _level(specular),
        shininess=shininess,
        emissive=0.0 if details.unlit else _level(glow * details.emissive_strength),
        texture=texture,
        emissive_texture=_texture(source, "emissiveTexture", details.sampling),
        normal_texture=_texture(source, "normalTexture", details.sampling),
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


def _mean_texel(texture: Texture, mesh: Any, uv: Singles | None) -> NDArray[np.float64]:
    """The mean RGB, as stored, of the part of an image that the mesh shows."""
    side = 64
    thumbnail = texture.image.resize((side, side), Image.Resampling.NEAREST)
    texels = Texture(thumbnail)._pixels()[..., :3]
    faces = np.asarray(getattr(mesh, "faces", ()))
    if uv is None or not len(faces):
        return texels.mean(axis=(0, 1)) / 255
    chosen = faces[np.arange(len(_SAMPLE_WEIGHTS)) * len(faces) // len(_SAMPLE_WEIGHTS)]
    points = np.einsum("sc,sci->si", _SAMPLE_WEIGHTS, uv.take(chosen, axis=0, mode="clip"))
    points = points @ texture.transform[:2, :2].T + texture.transform[:2, 2]
    column, row = np.minimum(points % 1 * side, side - 1).astype(int).T
    return texels[row, column].mean(axis=0) / 255
