"""The lights that come with a scene: glTF's punctual lights, and those given to trimesh.

Both are photometric (lux for a sun, candela for a lamp), and exporters disagree on the scale by
a factor of hundreds. So the lights keep their ratios and their inverse-square falloff, and are
exposed together, as a camera would: the brightest twentieth of the surface reaches white, and
no sun is stronger than 1.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.scene import lighting

from ..core import checks, limits
from ..core.color import linear_from_srgb, linear_rgb, srgb_from_linear
from ..core.errors import BadValueError, ShadowsWarning
from ..objects.lights import DirectionalLight, Light, PointLight, SpotLight

Floats = NDArray[np.float64]
Definition = dict[str, Any]  # a light as KHR_lights_punctual writes it

_EXTENSION = "KHR_lights_punctual"
_WHITE_SHARE = 0.05
_METERED_NODES = 128
_METERED_POINTS = 8192


def lights_of(scene: trimesh.Scene) -> list[Light]:
    """The scene's own lights, in world space and exposed for drawing. The scene is not altered."""
    placed = [*_gltf_lights(scene), *_trimesh_lights(scene)]
    lights = [_light(definition, matrix) for definition, matrix in placed]
    lights = [light for light in lights if light.intensity > 0]
    if not lights:
        return []
    suns = [light for light in lights if isinstance(light, DirectionalLight)]
    lights = _without_the_weakest(lights, suns, limits.SUNS, "directional lights")
    lights = _without_the_weakest(lights, lights, limits.LIGHTS, "lights")
    white = _white_level(lights, scene)
    for light in lights:
        light.intensity /= white
    return lights


def _without_the_weakest(
    lights: list[Light], among: Sequence[Light], most: int, what: str
) -> list[Light]:
    if len(among) <= most:
        return lights
    message = f"the scene has {len(among)} {what}: only the strongest {most} shine"
    warnings.warn(message, ShadowsWarning, stacklevel=3)
    ranked = sorted(among, key=lambda each: (isinstance(each, DirectionalLight), each.intensity))
    dropped = set(ranked[:-most])
    return [light for light in lights if light not in dropped]


def check_file_lights(scene: trimesh.Scene) -> None:
    """Raise if a light from a file is malformed."""
    for definition, matrix in _gltf_lights(scene):
        _light(definition, matrix)


def _gltf_lights(scene: trimesh.Scene) -> Iterator[tuple[Definition, Floats]]:
    definitions = _extension_in(scene.metadata).get("lights")
    if not definitions:
        return
    forest = scene.graph.transforms
    for (parent, node), edge in list(forest.edge_data.items()):
        index = _extension_in(edge.get("metadata")).get("light")
        if index is None or forest.parents.get(node) != parent:
            continue
        # trimesh repeats a node's metadata on the children that it makes for its primitives.
        above = forest.edge_data.get((forest.parents.get(parent), parent), {})
        if above.get("metadata") is edge["metadata"]:
            continue
        if index not in range(len(definitions)):
            raise BadValueError(f"node {node!r} uses light {index!r}, which does not exist")
        yield definitions[index], scene.graph.get(node)[0]


def _extension_in(metadata: Any) -> dict[str, Any]:
    return (metadata or {}).get("gltf_extensions", {}).get(_EXTENSION, {})


def _trimesh_lights(scene: trimesh.Scene) -> Iterator[tuple[Definition, Floats]]:
    given = list(getattr(scene, "_lights", None) or ())  # `scene.lights` would invent some
    if len(given) >= 2 and all(map(_looks_invented, given[:2])):
        del given[:2]
    for light in given:
        definition = {"type": "point", "intensity": light.intensity}
        if not _has_default_color(light):
            definition["color"] = linear_from_srgb(light.color[:3] / 255)
        if isinstance(light, lighting.DirectionalLight):
            definition["type"] = "directional"
        elif isinstance(light, lighting.SpotLight):
            cone = {"innerConeAngle": light.innerConeAngle, "outerConeAngle": light.outerConeAngle}
            definition.update(type="spot", spot=cone)
        is_placed = light.name in scene.graph.transforms.node_data
        yield definition, scene.graph.get(light.name)[0] if is_placed else np.eye(4)


def _has_default_color(light: lighting.Light) -> bool:
    return np.array_equal(light.color, lighting.PointLight(name="").color)


def _looks_invented(light: lighting.Light) -> bool:
    """Whether this could be one of the pair that trimesh makes when `scene.lights` is read."""
    return (
        isinstance(light, lighting.PointLight)
        and str(light.name).startswith("light_")
        and (light.intensity, light.radius) == (1.0, None)
        and _has_default_color(light)
    )


def _light(definition: Definition, world_from_light: Floats) -> Light:
    kind = checks.one_of("directional", "point", "spot")("a light's type", definition.get("type"))
    color = checks.numbers("a light's color", definition.get("color", (1, 1, 1)), (3,))
    intensity = checks.number(0)("a light's intensity", definition.get("intensity", 1))
    peak = max(color.max(), 0.0)
    hue = srgb_from_linear(color / (peak or 1))
    shared: dict[str, Any] = {"color": hue, "intensity": intensity * peak}
    position, direction = world_from_light[:3, 3], -world_from_light[:3, 2]
    if not direction.any():  # a node scaled to nothing
        direction = np.array([0.0, 0.0, -1.0])
    if kind == "directional":
        return DirectionalLight(direction, **shared)
    # A range of 0 is not allowed, but exporters write it for "none".
    reach = checks.optional(checks.number(0))("a light's range", definition.get("range"))
    shared |= {
        "attenuation": (0, 0, 1),
        "range": reach if reach and reach < checks.LARGEST else None,
    }
    if kind == "point":
        return PointLight(position, **shared)
    cone = definition.get("spot", {})
    outer = max(cone.get("outerConeAngle", math.pi / 4), 1e-3)
    blend = min(max(1 - cone.get("innerConeAngle", 0) / outer, 0.0), 1.0)
    angle = min(math.degrees(outer), 90.0)
    return SpotLight(position, direction, angle, blend=blend, **shared)


def _white_level(lights: list[Light], scene: trimesh.Scene) -> float:
    """The illuminance that is drawn as white."""
    suns = [light.intensity for light in lights if isinstance(light, DirectionalLight)]
    level = max(suns, default=0.0)
    points, normals, areas = _surface_samples(scene)
    sides = np.zeros((2, *points.shape))
    for light in lights:
        received = _illuminance(light, points, normals)
        sides += np.maximum([received, -received], 0)
    brightness = sides.max(axis=(0, 2))
    lit = np.flatnonzero(brightness > 0)
    if len(lit):
        brightest_first = lit[np.argsort(-brightness[lit])]
        covered = np.cumsum(areas[brightest_first])
        at = np.searchsorted(covered, _WHITE_SHARE * covered[-1])
        level = max(level, float(brightness[brightest_first[at]]))
    return level or max(light.intensity for light in lights)


def _illuminance(light: Light, points: Floats, normals: Floats) -> Floats:
    """RGB at each point, unshadowed. It is negative where the light falls on the back."""
    (emitter,) = light._emitters()
    to_light = emitter.place[:3] - points * emitter.place[3]
    distance = np.maximum(np.linalg.norm(to_light, axis=1), 1e-12)
    amount = light.intensity * np.sum(to_light * normals, axis=1) / distance**3
    amount *= 1 - np.minimum(distance / emitter.range, 1) ** 4
    if emitter.cone is not None:
        amount *= to_light @ emitter.frame[2] > distance * math.cos(emitter.cone[1])
    return np.outer(amount, linear_rgb(light.color))


def _surface_samples(scene: trimesh.Scene) -> tuple[Floats, Floats, Floats]:
    """Points on the scene's meshes, their unit normals, and the area that each stands for."""
    random = np.random.default_rng(0)
    nodes = list(scene.graph.nodes_geometry)
    nodes = nodes[:: len(nodes) // _METERED_NODES + 1]
    count = _METERED_POINTS // max(len(nodes), 1)
    points, crosses = [np.empty((0, 3))], [np.empty((0, 3))]
    for node in nodes:
        matrix, name = scene.graph.get(node)
        mesh = scene.geometry.get(name)
        if not isinstance(mesh, trimesh.Trimesh) or not len(mesh.faces):
            continue
        faces = np.asarray(mesh.faces)[random.integers(len(mesh.faces), size=count)]
        corners = np.asarray(mesh.vertices)[faces] @ matrix[:3, :3].T + matrix[:3, 3]
        points.append(np.einsum("sc,sci->si", random.dirichlet((1, 1, 1), count), corners))
        edges = corners[:, 1:] - corners[:, :1]
        crosses.append(np.cross(edges[:, 0], edges[:, 1]) * len(mesh.faces))
    cross = np.concatenate(crosses)
    areas = np.linalg.norm(cross, axis=1)
    solid = areas > 0
    return np.concatenate(points)[solid], cross[solid] / areas[solid, None], areas[solid]
