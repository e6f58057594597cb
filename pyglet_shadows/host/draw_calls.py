"""The game's calls that draw a batch, kept so that they can be made again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..gpu.game_programs import current_program
from ..gpu.game_state import GameRenderState
from ..gpu.uniform_snapshot import UniformSnapshot
from .programs import Programs
from .window_matrices import WindowMatrices


class Call(NamedTuple):
    run: Callable[[], Any]
    state: GameRenderState
    window: WindowMatrices | None = None
    uniforms: UniformSnapshot | None = None  # only for a call that had to wait for later ones


class DrawCalls:
    """One frame's. A game may set a model matrix or a texture between two of them."""

    def __init__(self, programs: Programs) -> None:
        self.calls: list[Call] = []
        self._programs = programs
        self._varying: set[int] = set()  # programs whose uniforms have differed between calls
        self._watches_all = True  # until that has been learnt
        self._last_full_snapshot: UniformSnapshot | None = None
        self._has_tested_depth = False

    def add(self, run: Callable[[], Any], window: WindowMatrices, must_wait: bool) -> None:
        uniforms = self._snapshot() if must_wait else None
        if uniforms and self._watches_all:
            self._last_full_snapshot = uniforms
        state = GameRenderState.current()
        # Shadows need the depth test, so it is left off only for a game that has switched it off.
        self._has_tested_depth |= state.tests_depth
        state = state._replace(tests_depth=state.tests_depth or not self._has_tested_depth)
        self.calls.append(Call(run, state, window, uniforms))

    def forget(self) -> None:
        self._watches_all, self._last_full_snapshot = True, None

    def _snapshot(self) -> UniformSnapshot:
        programs = self._programs.all()
        if not self._watches_all:
            wanted = {*self._varying, current_program()}
            programs = [program for program in programs if program in wanted]
        return UniformSnapshot(
            uniform for program in programs for uniform in self._programs.uniforms(program)
        )

    @contextmanager
    def replaying(self) -> Iterator[Iterator[Call]]:
        """Each call in turn, while the programs hold what they did when the game made it."""
        waited = [call.uniforms for call in self.calls if call.uniforms]
        if not waited:
            yield iter(self.calls)
            return
        alive = set(self._programs.all())
        watched = {each for old in waited for each in old.values if each.program in alive}
        held = present = UniformSnapshot(watched)
        if waited[-1] is self._last_full_snapshot:
            self._watches_all = False

        def each_call() -> Iterator[Call]:
            nonlocal held
            for call in self.calls:
                wanted = present.updated(call.uniforms) if call.uniforms else present
                self._varying.update(each.program for each in wanted.differences(held))
                wanted.restore(held)
                held = wanted
                yield call

        try:
            yield each_call()
        finally:
            present.restore(held)
