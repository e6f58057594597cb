"""Exact shadows as data, for baking and sun studies. Nothing here needs a window or OpenGL."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core import checks
from ..core.errors import BadTypeError
from ..engine.validation import check_scene
from ..geometry import exact
from ..geometry.exact import Progress, inputs
from ..geometry.exact.cone_occluder import cone_occluder
from ..geometry.exact.grazing import BACK, FRONT
from ..geometry.exact.progress import stage
from ..geometry.exact.volumes import area_vectors
from ..geometry.projections import Floats
from ..objects.camera import Camera
from ..objects.lights import DirectionalLight, PointLight, SpotLight
from ..scene.instances import Indices, Instances

Model = trimesh.Scene | trimesh.Trimesh | str | os.PathLike[str]
HardLight = DirectionalLight | PointLight | SpotLight

_SHADE_RADIUS = 1e-4  # of the distance from a spot light to the far end of the scene
_PROJECTING = 0.6  # its usual share of a scan's time


@dataclass(frozen=True, eq=False)
class LightSplit:
    """A scene cut along the edges of one light's shadows.

    Attributes:
        lit: The parts that the light reaches, in world coordinates. A node that has any keeps its
            name, for both node and geometry. Each mesh's `face_attributes["source_face"]` says
            which of the original mesh's faces each triangle is a part of.
        shadowed: The rest, likewise.
        lit_area: For each node, how much of each of its faces is lit, in square world units.
    """

    lit: trimesh.Scene
    shadowed: trimesh.Scene
    lit_area: dict[Hashable, NDArray[np.float64]]


def split_by_light(
    scene: Model, light: HardLight, *, progress: Progress | None = None
) -> LightSplit:
    """Cut every face into the parts that a light reaches and those that it does not.

    A face is judged on the side that is turned to the light, whatever its winding. The light is a
    point, a spot's cone has a sharp rim, and translucent meshes cast nothing. Needs shapely.

    Args:
        scene: A trimesh Scene, a Trimesh or a path, with at most 500,000 triangles.
        progress: Called with the share of the work that is done, up to 1.
    """
    study = _Study(scene, light)
    split = exact.split_by_light(
        study.triangles, study.place, casts=study.casts, receives=study.is_real, progress=progress
    )
    return LightSplit(
        study.scene_of(split.lit, split.lit_faces),
        study.scene_of(split.shadowed, split.shadowed_faces),
        dict(zip(study.names, np.split(split.lit_area, study.ends), strict=False)),
    )


def scanline_mask(
    scene: Model,
    light: HardLight,
    camera: Camera,
    size: tuple[int, int],
    *,
    progress: Progress | None = None,
) -> NDArray[np.float32]:
    """Tell for each pixel whether a light reaches what the camera sees there.

    The light is a point, and a spot's cone has a sharp rim. Both the light and the camera look
    through translucent meshes.

    Args:
        scene: A trimesh Scene, a Trimesh or a path, with at most 500,000 triangles.
        size: The picture's width and height, in pixels.
        progress: Called with the share of the work that is done, up to 1.

    Returns:
        (height, width), top row first: 1 where lit, 0 where not, NaN where there is no surface.
    """
    checks.instance_of(Camera)("camera", camera)
    size, study = inputs.size(size), _Study(scene, light)
    instances = study.instances
    view = camera._view(size, instances.boxes_around(camera.eye, instances.shown))
    seen = study.for_faces(~instances.is_translucent)
    shadows = exact.project_shadows(
        study.triangles,
        study.place,
        casts=study.casts,
        receives=seen,
        progress=stage(progress, 0, _PROJECTING),
    )
    to_light = study.place[:3] - study.triangles[:, 0] * study.place[3]
    front_is_lit = np.einsum("ij,ij->i", area_vectors(study.triangles), to_light) > 0
    scan = exact.scan_view(
        shadows,
        view.clip_from_world,
        size,
        one_sided=study.for_faces(instances.is_one_sided),
        seen=seen,
        sides=np.where(front_is_lit, FRONT, BACK),
        progress=stage(progress, _PROJECTING, 1),
    )
    return np.where(scan.mask == exact.EMPTY, np.nan, scan.mask == exact.LIT).astype(np.float32)


class _Study:
    """A scene's faces in trimesh's own order and precision, and then those of a spot's shade."""

    def __init__(self, scene: Any, light: Any) -> None:
        if not isinstance(light, HardLight):
            kinds = "a DirectionalLight, a PointLight or a SpotLight"
            raise BadTypeError(f"light must be {kinds}, not {light!r:.80}")
        (emitter,) = light._emitters()
        self.place, instances = emitter.place, _instances_of(scene)
        self.instances, self._rows = instances, np.flatnonzero(instances.is_surface)
        self.names = [instances.names[row] for row in self._rows]
        parts = [_world_triangles(instances, row) for row in self._rows.tolist()]
        self._counts = np.array([len(part) for part in parts], np.int64)
        self.ends = np.cumsum(self._counts)
        self.triangles: NDArray[np.float64] = np.concatenate([np.empty((0, 3, 3)), *parts])
        if emitter.cone and parts:
            lamp = self.place[:3]
            reach = max(math.dist(lamp, corner) for corner in instances.boxes.bounds())
            shade = cone_occluder(lamp, emitter.frame, emitter.cone[1], _SHADE_RADIUS * reach)
            self.triangles = np.concatenate([self.triangles, shade])
        self.is_real = self.for_faces(instances.is_surface)
        blocks = instances.blocking(self.place) & ~instances.is_translucent
        self.casts = ~self.is_real | self.for_faces(blocks & light.casts_shadows)

    def for_faces(self, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """From a flag for each instance to one for each face. The shade's are False."""
        real = np.repeat(flags[self._rows], self._counts)
        return np.pad(real, (0, len(self.triangles) - len(real)))

    def scene_of(self, parts: Floats, faces: Indices) -> trimesh.Scene:
        """Parts that are sorted by face, as one mesh for each node."""
        scene, firsts = trimesh.Scene(base_frame=self._base_frame), self.ends - self._counts
        spans = np.searchsorted(faces, [firsts, self.ends]).T
        for name, first, (start, stop) in zip(self.names, firsts, spans, strict=True):
            if start < stop:
                corners = parts[start:stop].reshape(-1, 3)
                mesh = trimesh.Trimesh(
                    corners, np.arange(len(corners)).reshape(-1, 3), process=False
                )
                mesh.face_attributes["source_face"] = faces[start:stop] - first
                scene.geometry[name] = mesh
                scene.graph.update(name, geometry=name)
        return scene

    @property
    def _base_frame(self) -> Hashable:
        """The scene's own, unless a mesh hangs on it."""
        name = self.instances.scene.graph.base_frame
        return f"above {name}" if name in self.names else name


def _instances_of(scene: Any) -> Instances:
    if scene is None:
        raise BadTypeError("scene must be a trimesh Scene, a Trimesh or a path, not None")
    scene = check_scene("scene", scene)
    nodes = scene.graph.transforms.node_data.values()
    meshes = (scene.geometry.get(node.get("geometry")) for node in nodes)
    inputs.refuse_too_many(sum(len(getattr(mesh, "faces", ())) for mesh in meshes))
    instances = Instances(scene)
    instances.update()
    return instances


def _world_triangles(instances: Instances, row: int) -> Floats:
    """Counter-clockwise from their front, under a mirroring matrix too."""
    hierarchy, turn = instances.hierarchy, -1 if instances.is_mirrored[row] else 1
    if instances.is_deformed[row]:
        return instances.triangles_of(row)[:, ::turn]  # such a mesh keeps its faces in order
    node = hierarchy.rows[instances.names[row]]
    mesh, matrix = instances.scene.geometry[hierarchy.geometry_names[node]], hierarchy.world[node]
    vertices = np.asarray(mesh.vertices) @ matrix[:3, :3].T + matrix[:3, 3]
    return vertices[np.asarray(mesh.faces)[:, ::turn]]
