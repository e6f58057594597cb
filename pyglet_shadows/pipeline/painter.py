"""Draws any set of instances with any shader, in as few calls as their styles allow."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import limits
from ..geometry.projections import Floats, translation
from ..gpu.buffers import Buffer
from ..gpu.device import Device, Shader
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Program, Uniforms
from ..gpu.raster import RasterState
from ..scene.instances import Indices, Instances
from ..scene.styles import Style
from .draw_lists import OUTLINE, SHADED, Bucket, DrawSorter
from .materials import MaterialTable
from .pool import Pool
from .pose_tables import PoseTables

MESH_VERTEX = Path(__file__).with_name("mesh.vert")
SILHOUETTE = Path(__file__).with_name("silhouette.frag")


class Technique(NamedTuple):
    """A fragment shader for mesh.vert, and all that it is given."""

    fragment: Path = SILHOUETTE
    state: RasterState = RasterState(depth_test="less")
    defines: Defines = MappingProxyType({})
    uniforms: Uniforms = MappingProxyType({})
    snippets: tuple[Snippet, ...] = ()
    shades: bool = False  # whether it needs normals and the whole material


@lru_cache(maxsize=64)
def _facing(state: RasterState, is_culled: bool, is_mirrored: bool) -> RasterState:
    return state._replace(cull="back" if is_culled else state.cull, clockwise=is_mirrored)


class Painter:
    """`vertex_uniforms` go to every shader that includes instance.glsl."""

    def __init__(self, device: Device, instances: Instances) -> None:
        self.instances, self.pool = instances, Pool(device)
        self.origin: Floats = np.zeros(3)
        self._poses = PoseTables(device)
        self.vertex_uniforms: dict[str, Any] = {
            "instances": self.pool.records,
            "deformations": self.pool.deformations,
            **self._poses.uniforms,
        }
        self._device, self._materials = device, MaterialTable(device)
        self._sorter: DrawSorter | None = None
        self._sorted_for: tuple[int, int] | None = None
        self._uploaded_slots: NDArray[np.int32] | None = None

    def update(self, origin: Floats, is_physical: bool = False) -> None:
        instances, pool = self.instances, self.pool
        pool.update(instances, origin)
        self._poses.update(instances.deformed)
        self.origin, self._world_from_origin = origin, translation(origin)
        self._materials.update(instances.styles, is_physical)
        if self._sorter is None or self._sorted_for != (instances.restyled_at, pool.placed_at):
            drawn = int(np.dot(instances.index_counts, instances.is_shown)) // 3
            limits.refuse_over(limits.DRAWN_TRIANGLES, drawn, "triangles in all visible nodes")
            self._sorter = DrawSorter(instances, pool, self._materials.outline_of)
            self._sorted_for = instances.restyled_at, pool.placed_at
        self._sorter.start_frame()

    def draw(
        self,
        technique: Technique,
        selection: Indices,
        clip_from_world: Floats,
        culled: NDArray[np.bool_] | None = None,
    ) -> None:
        """Draw instances into the current target, in about their order within each style.

        Args:
            culled: For every instance, whether to leave out its back faces.
        """
        if not len(selection):
            return
        device, shades = self._device, technique.shades
        clip_from_origin = clip_from_world @ self._world_from_origin
        shared = {
            **self.vertex_uniforms,
            "clip_from_origin": clip_from_origin,
            **technique.uniforms,
        }
        shader = Shader(MESH_VERTEX, technique.fragment)
        previous: Program | None = None
        bound: Buffer | None = None
        for bucket in self.buckets(selection, SHADED if shades else OUTLINE, culled):
            inputs, arena = (
                self._materials.inputs(bucket.style, shades),
                self.pool.arenas[bucket.format],
            )
            defines = {
                **technique.defines,
                **inputs.defines,
                **arena.defines,
                "SHADES": shades,
                "RECEIVES": bucket.receives,
                "CATCHER": bucket.is_catcher,
            }
            program = device.program(shader, defines, technique.snippets)
            if program is not previous:
                device.set_uniforms(shared)
            previous = program
            device.set_uniforms(inputs.uniforms)
            device.set_state(_facing(technique.state, bucket.is_culled, bucket.is_mirrored))
            is_welded = not shades and _needs_positions_alone(
                self._materials.outlines[bucket.style]
            )
            indices = arena.welded if is_welded else arena.geometry.indices
            if indices is not bound:
                arena.geometry.bind(bound := indices)
            visible = None
            if bucket.large:
                visible = bucket.large.visible(clip_from_origin, self.origin, bucket.is_culled)
            bucket.draw(arena.geometry, inputs.primitive, visible)

    def buckets(
        self, selection: Indices, purpose: str, culled: NDArray[np.bool_] | None = None
    ) -> list[Bucket]:
        """Sort some instances, and upload their slots. Draw these before asking for others."""
        assert self._sorter is not None
        buckets, slots = self._sorter.list_for(selection, purpose, culled)
        # Every list starts with all that merged instances need.
        if self._uploaded_slots is None or (len(slots) > 1 and slots is not self._uploaded_slots):
            self._uploaded_slots = None
            self.pool.drawn_slots.replace(slots)
            self._uploaded_slots = slots
        return buckets


def _needs_positions_alone(outline: Style) -> bool:
    return not (outline.vertex_colors or outline.texture or any(outline.volume.absorption))
