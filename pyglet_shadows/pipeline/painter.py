"""Draws any set of instances with any shader, in as few calls as their styles allow."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geometry.projections import Floats, translation
from ..gpu.device import Device, Shader
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Program, Uniforms
from ..gpu.raster import RasterState
from ..scene.instances import Indices, Instances
from .calls import CallSorter
from .materials import MaterialTable
from .pool import Pool
from .ranges import ClusterTable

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
    def __init__(self, device: Device, instances: Instances) -> None:
        self.instances, self.pool = instances, Pool(device)
        self.origin: Floats = np.zeros(3)
        self._device, self._clusters = device, ClusterTable(instances)
        self._materials = MaterialTable(device)
        self._sorter: CallSorter | None = None

    def update(self, origin: Floats) -> None:
        instances = self.instances
        self.pool.update(instances, origin)
        self.origin, self._world_from_origin = origin, translation(origin)
        if self._clusters.listed_at != instances.listed_at:
            self._clusters = ClusterTable(instances)
        self._materials.update(instances.styles)
        if self._sorter is None or self._sorter.restyled_at != instances.restyled_at:
            self._sorter = CallSorter(
                instances, self.pool, self._materials.outlines, self._materials.outline_of
            )
        self._sorter.start_frame()

    def draw(
        self,
        technique: Technique,
        selection: Indices,
        clip_from_world: Floats,
        culled: NDArray[np.bool_] | None = None,
    ) -> None:
        """Draw instances into the current target, in order within each style.

        Args:
            culled: For every instance, whether to leave out its back faces.
        """
        if not len(selection):
            return
        assert self._sorter is not None
        device = self._device
        clip_from_origin = clip_from_world @ self._world_from_origin
        shared = {
            "instances": self.pool.table,
            "clip_from_origin": clip_from_origin,
            **technique.uniforms,
        }
        shader = Shader(MESH_VERTEX, technique.fragment)
        previous: Program | None = None
        for call in self._sorter.calls(selection, technique.shades, culled):
            inputs = self._materials.inputs(call.style, technique.shades)
            defines = {
                **technique.defines,
                **inputs.defines,
                "SHADES": technique.shades,
                "RECEIVES": call.receives,
                "CATCHER": call.is_catcher,
            }
            program = device.program(shader, defines, technique.snippets)
            if program is not previous:
                device.set_uniforms(shared)
            previous = program
            device.set_uniforms(inputs.uniforms)
            device.set_state(_facing(technique.state, call.is_culled, call.is_mirrored))
            ranges = self._clusters.ranges(call, clip_from_origin, self.origin)
            self.pool.geometry.draw(inputs.primitive, ranges)
