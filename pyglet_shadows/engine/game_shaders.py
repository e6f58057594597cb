"""Which of the game's programs a graph lights."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from ..core.errors import BadTypeError, BadValueError
from ..gpu.api import gl
from ..gpu.library_programs import LibraryPrograms, has_library
from ..passes.game_shaders.game_shader_pass import GameShaderPass
from ..pipeline.base import Pass
from .game_batches import GameBatches


class GameShaders:
    """Those that were bound; and while a batch shades itself, all that have SHADER_SOURCE."""

    def __init__(self, batches: GameBatches) -> None:
        self._batches, self._programs = batches, LibraryPrograms()
        self._step = GameShaderPass(self._programs, batches.advice.warn)
        self._bound: set[int] = set()

    @property
    def passes(self) -> Sequence[Pass]:
        return [self._step] if self._programs else []

    def bind(self, program: Any) -> None:
        name = getattr(program, "glo", getattr(program, "id", program))
        if not isinstance(name, Integral):
            raise BadTypeError(
                f"program must be a shader program or its number, not {program!r:.80}"
            )
        if name < 0 or not gl.glIsProgram(int(name)):
            raise BadValueError(f"{program!r:.80} is no shader program of this window")
        if not has_library(int(name)):
            raise BadValueError(
                f"{program!r:.80} calls neither ps_light nor ps_fog: put SHADER_SOURCE into its "
                f"fragment shader, after the #version line, and use what they return"
            )
        self._bound.add(int(name))
        self._find_programs()
        self._programs.send_again()

    def assign_units(self) -> None:
        """Until then the library's samplers share unit 0 with the game's, which GL refuses."""
        self._programs.serve(self._batches.programs.all())
        self._find_programs()

    def switch_off(self) -> None:
        """Until the next frame has its shadow maps."""
        if self._bound or self._programs or self._batches.all:
            self._find_programs()
            self._programs.switch_off()

    def _find_programs(self) -> None:
        shades_itself = any(batch.shades_itself for batch in self._batches.all)
        self._programs.serve(self._batches.programs.all() if shades_itself else self._bound)
