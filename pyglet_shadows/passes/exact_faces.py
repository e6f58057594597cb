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
from ..geometry.exact.progress import check_progress, stage
from ..geometry.projections import Floats
from ..objects.lights import Light
from ..pipeline.base import ShadowPass
from ..pipeline.frame import Frame
from ..scene.instances import Indices, Instances
from .surface_masks.surface_masks import are_cut_out

T = TypeVar("T")


@dataclass(eq=False)
class Faces:
    """All opaque triangles in the world, counter-clockwise from their front.

    Attributes:
        owner: The instance of each, ascending.
        receives: Those that shadows are worked out for. Cut-outs are not among them.
    """

    triangles: Floats
    owner: Indices
    casts: NDArray[np.bool_]
    receives: NDArray[np.bool_]
    instance_count: int


@dataclass(eq=False)
class _Memory(Generic[T]):
    """What is known of one scene."""

    version: int
    content: tuple[Any, ...]
    faces: Faces
    results: dict[bytes, T] = field(default_factory=dict)  # by the light's place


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
    ) -> tuple[Faces, list[T]]:
        """The faces, and for each emitter what `compute` from geometry.exact makes of them."""
        memory = self._memory(frame.instances)
        faces, places = memory.faces, [frame.emitters[index].place for index in served]
        wanted = {place.tobytes(): place for place in places}
        memory.results = {key: memory.results[key] for key in wanted.keys() & memory.results}
        missing = [key for key in wanted if key not in memory.results]
        for done, key in enumerate(missing):
            casts = faces.casts & frame.instances.blocking(wanted[key])[faces.owner]
            memory.results[key] = compute(
                faces.triangles,
                wanted[key],
                casts=casts,
                receives=faces.receives,
                progress=stage(self.progress, done / len(missing), (done + 1) / len(missing)),
            )
        return faces, [memory.results[place.tobytes()] for place in places]

    def _memory(self, instances: Instances) -> _Memory[T]:
        memory = self._memories.get(instances)
        if memory and memory.version == instances.version:
            return memory
        casts = instances.casts & ~instances.is_translucent
        receives = instances.receives & ~instances.is_translucent & ~are_cut_out(instances)
        rows = np.flatnonzero(casts | receives)
        counts = instances.index_counts[rows] // 3
        inputs.refuse_too_many(int(counts.sum()))
        arrays = rows, instances.stamps[rows], casts, receives
        content = tuple(array.tobytes() for array in arrays)
        if not memory or memory.content != content:
            owner = np.repeat(rows, counts)
            triangles = _triangles(instances, rows)
            faces = Faces(triangles, owner, casts[owner], receives[owner], len(instances))
            memory = self._memories[instances] = _Memory(instances.version, content, faces)
        memory.version = instances.version
        return memory


def _triangles(instances: Instances, rows: Indices) -> Floats:
    parts = [
        instances.triangles_of(row)[:, :: -1 if instances.is_mirrored[row] else 1]
        for row in rows.tolist()
    ]
    return np.concatenate([np.empty((0, 3, 3)), *parts])
