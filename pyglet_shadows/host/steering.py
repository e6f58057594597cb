"""Drawing what a game draws, from another point of view."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import nullcontext
from functools import partial, reduce
from operator import is_not
from typing import Any

import numpy as np
from pyglet.math import Mat4

from ..geometry.boxes import NO_BOXES, Boxes
from ..geometry.camera_matrices import CameraMatrices
from ..geometry.projections import perspective, translation
from ..gpu.uniform_snapshot import UniformSnapshot
from .camera_uniforms import (
    OUT_OF_SIGHT,
    CameraUniforms,
    Steering,
    out_of_sight,
    shared_camera,
    steered,
    steering_to,
    unchanged,
)
from .draw_calls import Call, DrawCalls
from .drawings import OpaqueDrawing, PygletBatch, Survey
from .probe import Probe
from .programs import Programs
from .window_matrices import WindowMatrices, as_mat4, window_matrices_set

CameraFunction = Callable[[Mat4, Mat4], object]

_NOWHERE = CameraMatrices(np.eye(4), OUT_OF_SIGHT @ perspective((-1, -1), (1, 1), 0.1, 100))
_FAR_AWAY = translation(np.array([1e9, 0.0, 0.0]))
_MOST_TRIALS = 12


class Steerer:
    """Finds where a batch's shaders get their camera, and draws the batch with another.

    Args:
        source: None where there is nothing to look at but the game's `draw`.
        draw: The game's function that draws with given matrices, in place of its own calls.
        set_camera: The game's function that sets its camera, before its own calls.

    Attributes:
        camera: The one in the batch's own uniforms, if there is one.
        has_own_uniforms: Whether the batch looks through them, rather than the window's.
        is_per_object: Whether its camera is to be had only with a model multiplied in.
        is_steerable: Whether the last check found that all of it goes where it is sent.
        sets_window: Whether it has left other matrices in the window than it was lent.
        result: What the game's code last returned.
    """

    def __init__(
        self,
        window: Any,
        programs: Programs,
        source: PygletBatch | OpaqueDrawing | None,
        draw: CameraFunction | None,
        set_camera: CameraFunction | None,
    ) -> None:
        self.calls = DrawCalls(programs)
        self.camera: CameraMatrices | None = None
        self.has_own_uniforms = self.is_per_object = self.sets_window = False
        self.is_steerable = True
        self.result: Any = None
        self._window, self._programs, self._source = window, programs, source
        self._draw, self._set_camera = draw, set_camera
        self._survey = Survey([], [], True)
        self._drawn_with: set[int] | None = None  # of the programs with cameras; None: all
        self._products: dict[int, bytes] = {}  # each program's camera in the last frame
        self._suspects: set[int] = set()  # programs that have been tried since they moved
        self._has_window_models = False

    @property
    def programs(self) -> list[int]:
        """Those that it may draw with."""
        return self._survey.programs

    @property
    def steers_itself(self) -> bool:
        return bool(self._draw or self._set_camera)

    def matrix_names(self) -> list[str]:
        programs = self._likely_programs()
        uniforms = (uniform for each in programs for uniform in self._programs.uniforms(each))
        return list(dict.fromkeys(uniform.name for uniform in uniforms if uniform.is_matrix))

    def uniforms_now(self) -> UniformSnapshot:
        programs = self._likely_programs()
        return UniformSnapshot(each for name in programs for each in self._programs.uniforms(name))

    def survey(self, probe: Probe, is_check: bool, wants_boxes: bool) -> tuple[Boxes | None, bool]:
        """Read this frame's camera. Returns boxes around its parts, and whether it was checked."""
        before, surveys = self._signature(), []
        if self._source:
            if is_check:
                self._programs.forget()
                self._source.forget()
                self._suspects.clear()
            with probe.lent(), self.calls.replaying() as calls:
                for call in calls:
                    call.state.apply(in_color=False)
                    surveys.append(self._source.survey(call, wants_boxes and not self._draw))
        cameras = [camera for survey in surveys for camera in survey.cameras]
        self._survey = surveys[-1]._replace(cameras=cameras) if surveys else self._survey
        is_check |= self._may_have_switched() or before != self._signature()
        if is_check:
            self._check(probe)
            self.calls.forget()
        self._choose_camera()
        boxes = [survey.boxes for survey in surveys]
        if not boxes or self._has_window_models or any(each is None for each in boxes):
            return None, is_check
        return reduce(Boxes.join, filter(None, boxes), NO_BOXES), is_check

    def draw(self, wanted: CameraMatrices, games: CameraMatrices, in_color: bool) -> None:
        """`games` is the camera that the game has drawn through."""

        def window_for(call: Call) -> CameraMatrices:
            if not (self._has_window_models and call.window):
                return wanted
            model = np.linalg.inv(games.view_from_world) @ call.window.camera().view_from_world
            return wanted._replace(view_from_world=wanted.view_from_world @ model)

        try:
            self._replay(window_for, steering_to(wanted, games), in_color)
        finally:
            self.reset(games)

    def reset(self, games: CameraMatrices) -> None:
        """Give a game that steers by itself its own camera back."""
        if self._set_camera:
            with steered(self._survey.cameras, unchanged):
                self._set_camera(*map(as_mat4, games))

    def _replay(
        self,
        window_for: Callable[[Call], CameraMatrices],
        steering: Steering,
        in_color: bool = False,
        spared: Collection[int] = (),
    ) -> None:
        lends_window = self._survey.lends_window or self.steers_itself
        with self.calls.replaying() as calls:
            for call in calls:
                call.state.apply(in_color)
                camera = window_for(call)
                with window_matrices_set(self._window, camera) if lends_window else nullcontext():
                    if self._source and not self.steers_itself:
                        lent = WindowMatrices.of(self._window)
                        self.result = self._source.draw(call, steering, spared)
                        self.sets_window |= any(map(is_not, lent, WindowMatrices.of(self._window)))
                    else:
                        self._let_game_steer(call, *map(as_mat4, camera))

    def _let_game_steer(self, call: Call, view: Mat4, projection: Mat4) -> None:
        with steered(self._survey.cameras, unchanged):
            if self._set_camera:
                self._set_camera(view, projection)
            self.result = self._draw(view, projection) if self._draw else call.run()

    def _likely_programs(self) -> list[int]:
        return [each for each in self.programs if each in (self._drawn_with or self.programs)]

    def _may_have_switched(self) -> bool:
        """Whether the camera now moves in a program that was not drawn with, and in no other."""
        if self._drawn_with is None:
            return False
        before = self._products
        self._products = {each.program: each.product.tobytes() for each in self._survey.cameras}
        moved = {name for name, now in self._products.items() if before.get(name, now) != now}
        if moved & self._drawn_with or moved <= self._suspects:
            return False
        self._suspects |= moved
        return True

    def _signature(self) -> set[tuple[int, bool]]:
        """When this changes, what the last check found may be wrong."""
        cameras = {(camera.program, camera.is_set) for camera in self._survey.cameras}
        if isinstance(self._source, PygletBatch):
            cameras.update((program, False) for program in self.programs)
        return cameras

    def _check(self, probe: Probe) -> None:
        """Send it all out of sight. Whatever still shows takes its camera from somewhere else."""
        send_away = partial(self._replay, lambda call: _NOWHERE, out_of_sight)
        self.sets_window = False
        self.is_steerable = not (probe.shows_anything(send_away) or self._keeps_its_view(probe))
        if not isinstance(self._source, OpaqueDrawing) or not self.is_steerable:
            return
        # Likewise, the programs that it draws with are those that show when they are spared.
        alike: dict[bytes, set[int]] = {}
        for camera in self._survey.cameras:
            if camera.is_set:
                alike.setdefault(camera.product.tobytes(), set()).add(camera.program)
        groups = list(dict.fromkeys(map(frozenset, alike.values())))[:_MOST_TRIALS]
        if self.steers_itself or not groups:
            return
        used = [g for g in groups if probe.shows_anything(partial(send_away, spared=g))]
        if used or self._shows_through_window(probe):
            drawn_with = set[int]().union(*used)
            if drawn_with != self._drawn_with:
                self._drawn_with, self._suspects = drawn_with, set()

    def _keeps_its_view(self, probe: Probe) -> bool:
        """A projection alone sends it out of sight, so the window's view needs a trial too."""
        if not self.sets_window:
            return False
        present = WindowMatrices.of(self._window)

        def window_for(call: Call) -> CameraMatrices:
            return (call.window or present).camera()._replace(view_from_world=_FAR_AWAY)

        return probe.shows_anything(partial(self._replay, window_for, out_of_sight))

    def _shows_through_window(self, probe: Probe) -> bool:
        present = WindowMatrices.of(self._window)
        return probe.shows_anything(
            partial(self._replay, lambda call: (call.window or present).camera(), out_of_sight)
        )

    def _choose_camera(self) -> None:
        drawn_with = self._drawn_with
        cameras: list[CameraUniforms] = [
            each
            for each in self._survey.cameras
            if drawn_with is None or each.program in drawn_with
        ]
        self.has_own_uniforms, self.camera = bool(cameras), shared_camera(cameras)
        views = {tuple(call.window.view) for call in self.calls.calls if call.window}
        self._has_window_models = len(views) > 1 and not cameras
        self.is_per_object = self._has_window_models or (
            self.camera is None and any(each.may_hold_model and each.is_set for each in cameras)
        )
