"""The scene as plain triangles, and results on them, for the passes that work on the CPU."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..core.checks import Setting
from ..geometry.exact import Progress, inputs
from ..geometry.exact.grazing import graze
from ..geometry.exact.progress import check_progress, stage
from ..geometry.exact.sheets import find_surfaces
from ..geometry.projections import Floats
from ..geometry.terminator import SmoothSurface
from ..objects.lights import Light
from ..pipeline.base import ShadowPass
from ..pipeline.frame import Frame
from ..scene.instances import Indices, Instances

T = TypeVar("T")


@dataclass(eq=False)
class Faces:
    """All opaque triangles in the world but the cut-outs', counter-clockwise from their front.

    Attributes:
        owner: The instance of each, ascending.
        receives: Those that shadows are worked out for.
    """

    triangles: Floats
    owner: Indices
    casts: NDArray[np.bool_]
    receives: NDArray[np.bool_]
    instance_count: int


@dataclass(eq=False)
class Shadowing(Generic[T]):
    """What a method made of the faces under one light.

    Attributes:
        faces: The scene's, with a few in pieces.
        sides: For each face, the side that the light can reach: `FRONT`, `BACK` or `EITHER`.
    """

    faces: Faces
    sides: NDArray[np.int8]
    result: T


@dataclass(eq=False)
class _Memory(Generic[T]):
    """What is known of one scene."""

    version: int
    content: tuple[Any, ...]
    faces: Faces
    smooth: SmoothSurface
    surfaces: Indices  # for each face: its connected part of `smooth`, or −1
    results: dict[bytes, Shadowing[T]] = field(default_factory=dict)  # by the light's place


class ExactShadowPass(ShadowPass, Generic[T]):
    """Keeps a result for each light until the light, the geometry or a node's flags change."""

    progress = Setting(check_progress)

    def __init__(
        self, *, progress: Progress | None = None, lights: Iterable[Light] | None = None
    ) -> None:
        super().__init__(lights=lights)
        self.progress = progress
        # Not in the frame's store, which is emptied whenever a pass is switched off.
        self._memories: WeakKeyDictionary[Instances, _Memory[T]] = WeakKeyDictionary()

    def _results(
        self, frame: Frame, served: Sequence[int], compute: Callable[..., T]
    ) -> list[Shadowing[T]]:
        """For each emitter, what `compute` from geometry.exact makes of the faces."""
        memory = self._memory(frame.instances)
        places = [frame.emitters[index].place for index in served]
        wanted = {place.tobytes(): place for place in places}
        memory.results = {key: memory.results[key] for key in wanted.keys() & memory.results}
        missing = [key for key in wanted if key not in memory.results]
        for done, key in enumerate(missing):
            report = stage(self.progress, done / len(missing), (done + 1) / len(missing))
            blocking = frame.instances.blocking(wanted[key])
            memory.results[key] = _shadow(memory, wanted[key], blocking, compute, report)
        return [memory.results[place.tobytes()] for place in places]

    def _memory(self, instances: Instances) -> _Memory[T]:
        memory = self._memories.get(instances)
        if memory and memory.version == instances.version:
            return memory
        is_whole = instances.is_whole
        casts, receives = instances.casts & is_whole, instances.receives & is_whole
        rows = np.flatnonzero(casts | receives)
        counts = instances.index_counts[rows] // 3
        inputs.refuse_too_many(int(counts.sum()))
        arrays = rows, instances.stamps[rows], casts, receives
        content = tuple(array.tobytes() for array in arrays)
        if not memory or memory.content != content:
            owner = np.repeat(rows, counts)
            triangles = _triangles(instances, rows)
            faces = Faces(triangles, owner, casts[owner], receives[owner], len(instances))
            curved = [row for row in rows.tolist() if instances.meshes[row].is_curved]
            is_smooth = np.isin(owner, curved)
            smooth = _smooth_surface(instances, curved, triangles[is_smooth])
            surfaces = np.full(len(owner), -1)
            surfaces[is_smooth] = find_surfaces(np.asarray(triangles[is_smooth], float))
            memory = _Memory(instances.version, content, faces, smooth, surfaces)
            self._memories[instances] = memory
        memory.version = instances.version
        return memory


def _shadow(
    memory: _Memory[T],
    light: Floats,
    blocking: NDArray[np.bool_],
    compute: Callable[..., T],
    progress: Progress,
) -> Shadowing[T]:
    faces, setbacks = memory.faces, np.zeros(memory.faces.triangles.shape)
    casts = faces.casts & blocking[faces.owner]
    progress(0.0)
    setbacks[memory.surfaces >= 0] = memory.smooth.setbacks(light)
    setbacks[~casts] = 0.0  # what casts nothing has no teeth
    triangles, setbacks, source, sides = graze(
        np.asarray(faces.triangles, float),
        np.asarray(light, float),
        setbacks,
        np.where(casts, memory.surfaces, -1),
    )
    owner, casts, receives = faces.owner[source], casts[source], faces.receives[source]
    result = compute(
        triangles, light, casts=casts, receives=receives, setbacks=setbacks, progress=progress
    )
    return Shadowing(Faces(triangles, owner, casts, receives, faces.instance_count), sides, result)


def _triangles(instances: Instances, rows: Indices) -> Floats:
    parts = [_wound(instances, row, instances.triangles_of(row)) for row in rows.tolist()]
    return np.concatenate([np.empty((0, 3, 3)), *parts])


def _smooth_surface(instances: Instances, rows: list[int], triangles: Floats) -> SmoothSurface:
    welded, is_curved, count = [np.empty((0, 3), np.int64)], [np.empty(0, bool)], 0
    for row in rows:
        mesh = instances.meshes[row]
        corners = mesh.adjacency[::2].reshape(-1, 3).astype(np.int64)
        welded.append(count + _wound(instances, row, corners))
        is_curved.append(mesh.facet_sizes[:, 0] > 0)
        count += len(mesh.vertices)
    return SmoothSurface(triangles, np.concatenate(welded), np.concatenate(is_curved))


def _wound(instances: Instances, row: int, corners: NDArray[Any]) -> NDArray[Any]:
    return corners[:, :: -1 if instances.is_mirrored[row] else 1]
