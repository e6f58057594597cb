"""Which of a model's clips the viewer plays, and whether it is paused."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..animation.actions import Action
from ..core.errors import BadValueError
from ..graph import RenderGraph

_MOMENTS = 16  # of a clip, at which the model is measured


class Playback:
    """It starts the first clip. `action` is None for a model that has none."""

    def __init__(self, graph: RenderGraph) -> None:
        self._graph, self._root = graph, graph.node(graph.scene.graph.base_frame)
        self._clips = self._root.clips
        self.action: Action | None = self._root.play(0) if self._clips else None
        self.is_paused = False

    @property
    def status(self) -> list[str]:
        if self.action is None:
            return []
        number, count = self._clips.index(self.action.clip), len(self._clips)
        title = self.action.clip + (f" ({number + 1} of {count})" if count > 1 else "")
        return [f"{title}, paused at {self.action.time:.2f} s" if self.is_paused else title]

    def choose(self, clip: str | None, time: float | None) -> None:
        """Take the flags: a clip's name or index, and a moment to pause at."""
        if self.action is None:
            raise BadValueError(f"{'--time' if clip is None else '--clip'}: the model has no clips")
        if clip is not None:
            by_index = {str(index): name for index, name in enumerate(self._clips)}
            name = clip if clip in self._clips else by_index.get(clip)
            if name is None:
                listed = ", ".join(map(repr, self._clips))
                raise BadValueError(f"the model has no clip {clip!r}: its clips are {listed}")
            self.action = self._root.play(name)
        if time is not None:
            self.action.time, self.is_paused = time, True

    def step(self, by: int) -> None:
        """Start the clip that is so many further on."""
        if self.action:
            number = self._clips.index(self.action.clip) + by
            self.action = self._root.play(number % len(self._clips))

    def advance(self, dt: float) -> bool:
        """Returns whether the picture may have changed."""
        is_running = self.action is not None and self.action.duration > 0 and not self.is_paused
        if is_running:
            self._graph.advance(dt)
        return is_running

    def sweep(self) -> Iterator[None]:
        """Pose the model at moments all through the clip, and last at the present one."""
        if self.action and self.action.duration:
            now = self.action.time
            for moment in np.linspace(0, self.action.duration, _MOMENTS).tolist():
                self.action.time = moment
                yield
            self.action.time = now
        yield
