"""Answers from ray casts and formulas, which share no code with the library."""

from dataclasses import dataclass

import numpy as np
import trimesh
from scipy import ndimage
from trimesh.ray.ray_pyembree import RayMeshIntersector

GRAZING = 0.1  # surfaces with less N·L are too dark to judge
CLEAR_PIXELS = 6  # this far from a true shadow edge, no filter excuses a half tone
MOST_HOLES = 16  # that one ray passes through


def decode(srgb):
    c = np.asarray(srgb, float)
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def encode(linear):
    c = np.clip(linear, 0, 1)
    return np.where(c <= 0.0031308, 12.92 * c, 1.055 * c ** (1 / 2.4) - 0.055)


def linear(picture):
    return decode(picture[..., :3] / 255)


def error(picture, expected):
    """The largest difference from linear colours, in steps of 1/255."""
    return np.abs(picture[..., :3] - 255 * encode(expected)).max()


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(a, b):
    return (a * b).sum(axis=-1)


def eye_rays(camera, size):
    """Origins and unit directions, each (height, width, 3), top row first."""
    width, height = size
    ahead = unit(camera.target - camera.eye)
    right = unit(np.cross(ahead, camera.up))
    x, y = np.meshgrid(np.arange(width) + 0.5 - width / 2, height / 2 - 0.5 - np.arange(height))
    aside = (x[..., None] * right + y[..., None] * np.cross(right, ahead)) / height
    tall = 2 * np.tan(np.radians(camera.fov) / 2)
    if camera.orthographic:
        tall = camera.height or tall * np.linalg.norm(camera.target - camera.eye)
        return camera.eye + aside * tall, np.broadcast_to(ahead, aside.shape)
    return np.broadcast_to(camera.eye, aside.shape), unit(ahead + aside * tall)


def on_plane(camera, size, point=(0, 0, 0), normal=(0, 1, 0)):
    """Where each pixel's ray meets a plane."""
    origins, rays = eye_rays(camera, size)
    return origins + rays * (dot(point - origins, normal) / dot(rays, normal))[..., None]


class Tracer:
    """Casts rays at some of a scene's nodes, or at all.

    Args:
        cut_outs: For some nodes, a boolean image of where they are solid, top row first.
    """

    def __init__(self, scene, names=None, cut_outs=None):
        parts, self._cut_outs = [], []
        for name in names or scene.graph.nodes_geometry:
            matrix, geometry = scene.graph[name]
            mesh = scene.geometry[geometry]
            if name in (cut_outs or {}):
                first = sum(map(len, parts))
                self._cut_outs.append((first, mesh.visual.uv[mesh.faces], cut_outs[name]))
            parts.append(trimesh.transform_points(mesh.vertices, matrix, True)[mesh.faces])
        self.triangles = np.concatenate(parts)
        self.center = self.triangles.mean(axis=(0, 1))  # Embree has float32 only
        corners = (self.triangles - self.center).reshape(-1, 3)
        faces = np.arange(len(corners)).reshape(-1, 3)
        self.normals = unit(np.cross(*np.diff(self.triangles, axis=1).transpose(1, 0, 2)))
        self._embree = RayMeshIntersector(trimesh.Trimesh(corners, faces, process=False))

    def cast(self, origins, rays):
        """The distance to the first hit (inf for none), and its normal, turned to the origin."""
        origins, rays = np.broadcast_arrays(origins, rays)
        face = self._first_solid(origins.reshape(-1, 3), rays.reshape(-1, 3)).reshape(
            rays.shape[:-1]
        )
        normal, distance = self.normals[face], self._distance(origins, rays, face)
        turn = -np.sign(dot(rays, normal))[..., None]
        return np.where(face >= 0, distance, np.inf), normal * turn

    def _distance(self, origins, rays, face):
        normal = self.normals[face]
        with np.errstate(divide="ignore", invalid="ignore"):
            return dot(self.triangles[face, 0] - origins, normal) / dot(rays, normal)

    def _first_solid(self, origins, rays, holes=MOST_HOLES):
        face = self._embree.intersects_first(origins - self.center, rays)
        hit = face.copy()
        for first, uv, is_solid in self._cut_outs if holes else ():
            (on,) = np.nonzero((hit >= first) & (hit < first + len(uv)))
            triangles = self.triangles[hit[on]]
            points = (
                origins[on] + rays[on] * self._distance(origins[on], rays[on], hit[on])[:, None]
            )
            weights = trimesh.triangles.points_to_barycentric(triangles, points)
            u, v = (weights[..., None] * uv[hit[on] - first]).sum(axis=1).T % 1
            rows, columns = (np.array([1 - v, u]).T * is_solid.shape).astype(int).T
            is_hole = ~is_solid[rows % is_solid.shape[0], columns % is_solid.shape[1]]
            if is_hole.any():
                on, beyond = on[is_hole], points + rays[on] * 1e-4 * np.ptp(self.triangles)
                face[on] = self._first_solid(beyond[is_hole], rays[on], holes - 1)
        return face


@dataclass
class Sight:
    """What each pixel shows. `plain` pixels show a surface, away from silhouettes and creases."""

    point: np.ndarray
    normal: np.ndarray
    distance: np.ndarray
    plain: np.ndarray
    solid: np.ndarray  # shows no background, whatever creases or silhouettes it is on


def look(scene, camera, size, cut_outs=None):
    origins, rays = eye_rays(camera, size)
    distance, normal = Tracer(scene, None, cut_outs).cast(origins, rays)
    plain = np.isfinite(distance)
    distance = np.where(plain, distance, 1.0)
    point = origins + rays * distance[..., None]
    solid = ndimage.binary_erosion(plain)
    plain = solid.copy()
    for axis in (0, 1):
        for step in (-1, 1):
            rise = dot(np.roll(point, step, axis) - point, normal)
            bend = dot(np.roll(normal, step, axis), normal)
            plain &= (np.abs(rise) < 1e-3 * distance) & (bend > 0.9)
    return Sight(point, normal, distance, plain, solid)


def towards(light, points):
    """Unit vectors to a light, and how far it is."""
    if not hasattr(light, "position"):
        return np.broadcast_to(-unit(light.direction), points.shape), np.inf
    offsets = light.position - points
    return unit(offsets), np.linalg.norm(offsets, axis=-1)


@dataclass
class Truth:
    judged: np.ndarray
    lit: np.ndarray
    sight: Sight

    @property
    def sealed(self):
        """Where rays find no light nearby. Creases, silhouettes and averted faces count too."""
        is_near_light = ndimage.binary_dilation(
            self.lit & self.sight.solid, np.ones((3, 3)), CLEAR_PIXELS
        )
        return self.sight.solid & ~is_near_light


def trace(scene, camera, light, size, casters=None, cut_outs=None):
    sight = look(scene, camera, size, cut_outs)
    to_light, reach = towards(light, sight.point)
    lifted = sight.point + sight.normal * sight.distance[..., None] * 2e-5
    tracer = Tracer(scene, casters, cut_outs)
    blocker, _ = tracer.cast(lifted, to_light)
    # A hit behind the start is Embree's rounding in a large scene. Those rays start further on.
    again = blocker < 0
    if again.any():
        further = lifted + to_light * sight.distance[..., None] * 2e-3
        blocker[again] = tracer.cast(further[again], to_light[again])[0]
    judged = sight.plain & (dot(sight.normal, to_light) > GRAZING)
    if hasattr(light, "angle"):
        judged &= dot(-to_light, unit(light.direction)) > np.cos(np.radians(0.8 * light.angle))
    return Truth(judged, blocker >= reach, sight)


@dataclass
class Score:
    """In percent of the judged pixels. `seep` is light in sealed ones, in percent of all."""

    wrong: float
    acne: float
    leak: float
    shadowed: float
    seep: float


def kept_light(graph):
    """The share of its light that each pixel keeps when the graph's passes are on."""
    with_shadows, passes = graph.capture(), graph.passes
    graph.passes = []
    without = graph.capture()
    graph.passes = passes
    return linear(with_shadows)[..., 1] / np.maximum(linear(without)[..., 1], 1e-9)


def score(truth, kept):
    acne = (ndimage.distance_transform_edt(truth.lit) > CLEAR_PIXELS) & (kept < 0.9)
    leak = (ndimage.distance_transform_edt(~truth.lit) > CLEAR_PIXELS) & (kept > 0.1)
    faults = (kept > 0.5) != truth.lit, acne, leak, ~truth.lit
    seep = 100 * (truth.sealed & (kept > 0.1)).mean()
    return Score(*(100 * fault[truth.judged].mean() for fault in faults), seep)


def cut_outs_of(graph):
    """For each node whose material is a cut-out, where its texture is solid."""
    materials = {name: graph.node(name).material for name in graph.scene.graph.nodes_geometry}
    return {
        name: np.asarray(each.texture.image.convert("RGBA"))[..., 3] >= 255 * each.alpha_cutoff
        for name, each in materials.items()
        if each and each.texture and each.alpha_cutoff
    }


def judge(graph, casters=None):
    """Hold a graph with one light and no ambient against ray casts."""
    kept = kept_light(graph)
    size, cut_outs = kept.shape[::-1], cut_outs_of(graph)
    truth = trace(graph.scene, graph.camera, graph.lights[0], size, casters, cut_outs)
    return score(truth, kept)


def near_edges(mask, pixels):
    return ndimage.binary_dilation(mask, iterations=pixels) & ndimage.binary_dilation(
        ~mask, iterations=pixels
    )
