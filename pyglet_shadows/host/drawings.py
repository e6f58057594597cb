"""The two kinds of thing that a game draws: a pyglet Batch, and code that we cannot see into."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..geometry.boxes import Boxes
from ..gpu.game_programs import Uniform, current_program
from .camera_arguments import projections_passed, with_steered_arguments
from .camera_uniforms import (
    CameraUniforms,
    Steering,
    read_camera_uniforms,
    steered,
    uses_window_block,
)
from .draw_calls import Call
from .programs import Programs
from .uniform_names import Names
from .vertex_bounds import VertexBounds


class Survey(NamedTuple):
    """What one call draws with, in this frame."""

    programs: list[int]
    cameras: list[CameraUniforms]  # one for each part that has its own
    lends_window: bool  # whether the window's matrices are to be set for it
    boxes: Boxes | None = None  # around its parts, where their vertices can be read


class PygletBatch:
    """Its parts are its vertex domains. Between a group's state and its draw, we step in."""

    def __init__(self, batch: Any, programs: Programs, names: Names | None) -> None:
        self._batch, self._programs, self._names = batch, programs, names
        self._vertex_bounds = VertexBounds(names)
        self._cameras: dict[int, CameraUniforms] = {}  # by program
        self._known_domains: list[int] = []

    def forget(self) -> None:
        self._vertex_bounds.forget()

    def survey(self, call: Call, wants_boxes: bool) -> Survey:
        if (domains := list(map(id, self._domains()))) != self._known_domains:
            self._known_domains = domains
            self._programs.forget()
        parts: list[tuple[list[Uniform], CameraUniforms | None]] = []
        programs, placed = {}, []
        windows_alone: set[int] = set()

        def look(domain: Any, draw: Callable[..., None], *arguments: Any) -> None:
            program = current_program()
            uniforms = programs[program] = self._programs.uniforms(program)
            camera = (
                None if program in windows_alone else read_camera_uniforms(uniforms, self._names)
            )
            if camera is None:
                windows_alone.add(program)
            parts.append((uniforms, camera))
            if wants_boxes:
                placed.append(self._vertex_bounds.place(domain, program, uniforms, camera))

        with self._stepping_in(look):
            call.run()
        cameras = [camera for _, camera in parts if camera]
        self._cameras = {camera.program: camera for camera in cameras}
        lends_window = not cameras or (
            any(uses_window_block(programs[program]) for program in windows_alone)
            and not any(camera.borrows_from_window for camera in cameras)
        )
        boxes = self._vertex_bounds.boxes(placed) if wants_boxes else None
        return Survey(list(programs), cameras, lends_window, boxes)

    def draw(self, call: Call, steering: Steering, spared: Collection[int] = ()) -> Any:
        if not self._cameras:
            return call.run()

        def steer(domain: Any, draw: Callable[..., None], *arguments: Any) -> None:
            camera = self._cameras.get(current_program())
            with steered([camera.refreshed()] if camera else [], steering):
                draw(domain, *arguments)

        with self._stepping_in(steer):
            return call.run()

    def _domains(self) -> list[Any]:
        return [domain for domains in self._batch.group_map.values() for domain in domains.values()]

    @contextmanager
    def _stepping_in(self, hook: Callable[..., None]) -> Iterator[None]:
        domains = self._domains()
        for domain in domains:
            domain.draw = partial(hook, domain, type(domain).draw)
        try:
            yield
        finally:
            for domain in domains:
                del domain.draw


class OpaqueDrawing:
    """It may use any program in the context, so all that have camera uniforms are steered."""

    def __init__(self, programs: Programs, names: Names | None) -> None:
        self._programs, self._names = programs, names
        self._cameras: list[CameraUniforms] = []

    def forget(self) -> None:
        """It keeps nothing from one survey to the next."""

    def survey(self, call: Call, wants_boxes: bool) -> Survey:
        if projections_passed(call.run):
            call.run()  # only then do the uniforms hold this frame's camera
        programs = sorted(self._programs.all(), key=lambda program: program != call.state.program)
        self._cameras = []
        for program in programs:
            camera = read_camera_uniforms(self._programs.uniforms(program), self._names)
            # To steer the window's block for a program that is not drawn would upset the rest.
            if camera and (program == call.state.program or not camera.borrows_from_window):
                self._cameras.append(camera)
        lends_window = not any(camera.borrows_from_window for camera in self._cameras)
        return Survey(programs, self._cameras, lends_window)

    def draw(self, call: Call, steering: Steering, spared: Collection[int] = ()) -> Any:
        """The programs in `spared` are left as they are."""
        kept = {c.projecting.uniform.address for c in self._cameras if c.program in spared}
        cameras = [c for c in self._cameras if not kept or c.projecting.uniform.address not in kept]
        run, passed = call.run, projections_passed(call.run)
        held = [c.projecting.matrix for c in self._cameras if c.program in spared]
        if passed and not any(np.allclose(one, other) for one in passed for other in held):
            run = with_steered_arguments(run, steering)
        with steered([camera.refreshed() for camera in cameras], steering):
            return run()
