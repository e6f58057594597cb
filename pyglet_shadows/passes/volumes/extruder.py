"""Draws the shadow volumes of any set of instances, from the vertices in the pool."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry.adjacency import triangles_with_adjacency
from ...geometry.extrusion import far_from_near, may_shadow
from ...geometry.projections import Floats, translation
from ...gpu.buffers import Geometry, Ranges
from ...gpu.device import Device, Shader
from ...gpu.raster import RasterState
from ...gpu.reindexed import Reindexed
from ...pipeline.frame import Frame
from ...scene.instances import Indices
from ...scene.meshes import POSITION, Mesh
from ..surface_masks.surface_masks import are_cut_out, receiver_boxes

_HERE = Path(__file__).parent
FLAT = _HERE / "flat.frag"
_SHADER = Shader(_HERE / "volume.vert", FLAT, _HERE / "volume.geom")


class Volumes(NamedTuple):
    """Some casters' shadows under one light."""

    light: Floats
    casters: Indices
    far_from_near: Floats


def volumes_in_view(frame: Frame, light: Floats) -> Volumes:
    """Those that may matter to this frame. `light` is homogeneous."""
    instances = frame.instances
    receivers = receiver_boxes(frame)
    matters = may_shadow(instances.boxes, light, frame.view.planes)
    casters = np.flatnonzero(instances.casts & ~instances.is_translucent & matters)
    if not (len(casters) and receivers.size):
        return Volumes(light, casters[:0], np.eye(4))
    return Volumes(light, casters, far_from_near(light, instances.boxes.take(casters), receivers))


class Extruder:
    """The pool's triangles with their neighbours. Each mesh's are looked for once."""

    def __init__(self, device: Device, pool: Geometry) -> None:
        self._geometry = Reindexed(device, pool)
        self._adjacency: dict[Mesh, NDArray[np.uint32]] = {}
        self._listed_at = -1

    def draw(
        self,
        frame: Frame,
        volumes: Volumes,
        clip_from_world: Floats,
        state: RasterState,
        color: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0),
        *,
        caps: bool = True,
    ) -> None:
        """Draw into the current target, in two calls at most."""
        if frame.instances.listed_at != self._listed_at:
            self._index(frame)
        device = frame.device
        world_from_origin = translation(frame.painter.origin)
        clip_from_origin = clip_from_world @ world_from_origin
        device.program(_SHADER, {"CAPS": caps})
        device.set_state(state._replace(depth_write=False, depth_clamp=True))
        device.set_uniforms(
            {
                "instances": frame.painter.pool.table,
                "light": translation(-frame.painter.origin) @ volumes.light,
                "clip_from_origin": clip_from_origin,
                "far_clip_from_origin": (
                    clip_from_world @ (volumes.far_from_near @ world_from_origin)
                ),
                "origin_from_clip": np.linalg.inv(clip_from_origin),
                "screen_size": frame.size,
                "color": color,
            }
        )
        is_sealed = _are_sealed(frame)[volumes.casters]
        for casts_from_back in (False, True):
            group = volumes.casters[is_sealed == casts_from_back]
            device.set_uniforms({"casts_from_back": casts_from_back})
            ranges = Ranges(self._firsts[group], self._counts[group])
            self._geometry.draw("triangles_adjacency", ranges)

    def delete(self) -> None:
        self._geometry.delete()

    def _index(self, frame: Frame) -> None:
        instances, known = frame.instances, self._adjacency
        self._adjacency = {
            mesh: known[mesh] if mesh in known else _adjacency_of(mesh)
            for mesh in dict.fromkeys(instances.meshes)
        }
        parts = [self._adjacency[mesh] for mesh in instances.meshes]
        self._counts = np.array([len(part) for part in parts], np.int64)
        self._firsts = np.cumsum(self._counts) - self._counts
        bases = np.repeat(frame.painter.pool.first_vertices.astype(np.uint32), self._counts)
        self._geometry.indices.replace(np.concatenate(parts) + bases)
        self._listed_at = instances.listed_at


def _adjacency_of(mesh: Mesh) -> NDArray[np.uint32]:
    if mesh.primitive != "triangles":
        return np.empty(0, np.uint32)
    return triangles_with_adjacency(mesh.vertices[:, POSITION], mesh.indices.reshape(-1, 3)).ravel()


def _are_sealed(frame: Frame) -> NDArray[np.bool_]:
    """Which instances are solids that the eye cannot see into.

    Light that enters one leaves by a back face, so those alone give its shadow. That is half the
    work, and leaves a smooth mesh's terminator to its normals.
    """
    instances, view = frame.instances, frame.view
    if view.is_orthographic:
        is_outside = ~instances.boxes.touching(-view.planes[5:])
    else:
        is_outside = instances.boxes.distances(view.eye) > np.linalg.norm(view.corners[0])
    return instances.is_solid & is_outside & ~are_cut_out(instances)
