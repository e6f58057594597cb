"""Draws the shadow volumes of any set of instances, from the vertices in the pool."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry.extrusion import far_from_near, may_shadow
from ...geometry.projections import Floats, translation
from ...geometry.terminator import FADE, SETBACK
from ...gpu.buffers import Buffer
from ...gpu.device import Device, Shader
from ...gpu.raster import RasterState
from ...gpu.records import RecordTable
from ...pipeline.arena import Arena
from ...pipeline.draw_lists import ADJACENCY
from ...pipeline.frame import Frame
from ...scene.rows import NO_ROWS, Indices, grown
from ..surface_masks.surface_masks import receiver_boxes

_HERE = Path(__file__).parent
FLAT = _HERE / "flat.frag"
_SHADER = Shader(_HERE / "volume.vert", FLAT, _HERE / "volume.geom")
_CONSTANTS = {"SETBACK": SETBACK, "FADE": FADE}


class Volumes(NamedTuple):
    """Some casters' shadows under one light."""

    light: Floats
    casters: Indices
    far_from_near: Floats
    is_signed: bool = False  # faces that are turned away from the light count as −1


def volumes_in_view(frame: Frame, light: Floats) -> Volumes:
    """Those that may matter to this frame. `light` is homogeneous."""
    instances = frame.instances
    receivers = receiver_boxes(frame)
    matters = may_shadow(instances.boxes, light, frame.view.planes)
    casters = np.flatnonzero(instances.blocking(light) & instances.is_whole & matters)
    if not (len(casters) and receivers.size):
        return Volumes(light, casters[:0], np.eye(4))
    return Volumes(light, casters, far_from_near(light, instances.boxes.take(casters), receivers))


def of_sheets(frame: Frame, volumes: Volumes) -> Volumes:
    """The signed volumes of the smooth-shaded casters that are not sealed.

    A ray that passes through a sheet and does not come back is not grazing it. These volumes keep
    that shadow whole, where setting the others back would let light through from underneath.
    """
    instances = frame.instances
    rows = volumes.casters[~_are_sealed(frame)[volumes.casters]]
    _, firsts, kinds = np.unique(
        instances.mesh_numbers[rows], return_index=True, return_inverse=True
    )
    is_curved = np.array([mesh.is_curved for mesh in instances.meshes[rows[firsts]]], bool)
    return volumes._replace(casters=rows[is_curved[kinds]], is_signed=True)


class Extruder:
    """Indices of the pool's triangles with their neighbours, written as casters need them.

    There are twice as many as the arena's own, so a copy's lie at twice its offset.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self._buffers: dict[Arena, Buffer] = {}
        self._facet_sizes: dict[Arena, RecordTable] = {}  # a record for each vertex
        self._copies: dict[tuple[int, int], int] = {}  # the serial at each format and offset
        self._node_copies = NO_ROWS  # for each node, the serial that is known to be written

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
        """Draw into the current target."""
        device, painter = frame.device, frame.painter
        self._write_indices(frame, volumes.casters)
        world_from_origin = translation(painter.origin)
        clip_from_origin = clip_from_world @ world_from_origin
        uniforms = {
            **painter.vertex_uniforms,
            "light": translation(-painter.origin) @ volumes.light,
            "clip_from_origin": clip_from_origin,
            "far_clip_from_origin": clip_from_world @ (volumes.far_from_near @ world_from_origin),
            "origin_from_clip": np.linalg.inv(clip_from_origin),
            "screen_size": frame.size,
            "color": color,
            "is_signed": volumes.is_signed,
        }
        device.set_state(state._replace(depth_write=False, depth_clamp=True))
        is_sealed = _are_sealed(frame)[volumes.casters]
        for casts_from_back in (False, True):
            group = volumes.casters[is_sealed == casts_from_back]
            for bucket in painter.buckets(group, ADJACENCY) if len(group) else ():
                arena = painter.pool.arenas[bucket.format]
                device.program(_SHADER, {**_CONSTANTS, "CAPS": caps, **arena.defines})
                sizes = self._facet_sizes[arena].texture
                own = {"casts_from_back": casts_from_back, "facet_sizes": sizes}
                device.set_uniforms({**uniforms, **own})
                arena.geometry.bind(self._buffers[arena])
                bucket.draw(arena.geometry, "triangles_adjacency")

    def delete(self) -> None:
        while self._buffers:
            self._buffers.popitem()[1].delete()
        while self._facet_sizes:
            self._facet_sizes.popitem()[1].delete()
        self._copies, self._node_copies = {}, NO_ROWS

    def _write_indices(self, frame: Frame, casters: Indices) -> None:
        instances, pool = frame.instances, frame.painter.pool
        if self._buffers.keys() - pool.arenas.values():
            self.delete()
        self._node_copies = grown(self._node_copies, len(pool.places), 0)
        nodes = instances.nodes[casters]
        serials = pool.places["copy"][nodes]
        is_new = serials != self._node_copies[nodes]
        for row in casters[is_new][np.unique(serials[is_new], return_index=True)[1]].tolist():
            place = pool.places[instances.nodes[row]]
            arena, key = pool.arenas[place["format"]], (place["format"], place["first_index"])
            if self._copies.get(key) != place["copy"]:
                if arena not in self._buffers:
                    self._buffers[arena] = Buffer(self._device)
                    self._facet_sizes[arena] = RecordTable(self._device, 1)
                mesh, first = instances.meshes[row], int(place["first_vertex"])
                records = np.pad(mesh.facet_sizes, ((0, 0), (0, 2)))[:, None]
                self._facet_sizes[arena].write(first + np.arange(len(records)), records)
                indices = mesh.adjacency + np.uint32(first)
                self._buffers[arena].reserve(2 * arena.geometry.indices.nbytes)
                self._buffers[arena].write(2 * 4 * int(place["first_index"]), indices)
                self._copies[key] = place["copy"]
        self._node_copies[nodes] = serials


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
    return instances.is_solid & is_outside
