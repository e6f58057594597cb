"""The camera in a game's own uniforms: finding it, reading it, and pointing it elsewhere.

Only the matrix that projects is ever changed. Times light_clip_from_eye_clip it serves a light,
whether it holds the projection alone, the view as well, or the model too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..geometry.camera_matrices import (
    CameraMatrices,
    is_affine,
    is_invertible,
    is_perspective,
    split,
    without_depth,
)
from ..geometry.projections import Floats
from ..gpu.game_programs import WINDOW_BLOCK, Uniform
from .uniform_names import PROJECTING, VIEWING, Names, Role, usual_role

# Takes all that a camera sees past its far plane.
OUT_OF_SIGHT = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1e-6, 2], [0, 0, 0, 1]])


class Held(NamedTuple):
    """A uniform and its matrix, which acts on column vectors whatever the shader does."""

    uniform: Uniform
    role: Role
    matrix: Floats


class CameraUniforms(NamedTuple):
    """Those of one program, at one moment."""

    projecting: Held
    viewing: Held | None
    is_transposed: bool  # the shader multiplies row vectors

    @property
    def program(self) -> int:
        return self.projecting.uniform.program

    @property
    def may_hold_model(self) -> bool:
        role = (self.viewing or self.projecting).role
        return role in (Role.MODEL_VIEW, Role.MODEL_VIEW_PROJECTION)

    @property
    def is_set(self) -> bool:
        return all(held.matrix.any() for held in (self.projecting, self.viewing) if held)

    @property
    def product(self) -> Floats:
        matrix = self.projecting.matrix
        return matrix @ self.viewing.matrix if self.viewing else matrix

    @property
    def borrows_from_window(self) -> bool:
        held = self.projecting, self.viewing
        return any(each.uniform.block == WINDOW_BLOCK for each in held if each)

    def refreshed(self) -> CameraUniforms:
        """With what the projecting uniform holds now."""
        matrix = self.projecting.uniform.read_matrix()
        matrix = matrix.T if self.is_transposed else matrix
        return self._replace(projecting=self.projecting._replace(matrix=matrix))

    def camera(self) -> CameraMatrices | None:
        """None unless they hold a 3D camera."""
        product, lens = self.product, self.projecting.matrix
        is_flat = is_affine(lens) and not (product[2, :2].any() or product[:2, 2].any())
        is_a_huds = is_flat and (abs(lens[0, 3] + 1) < 1e-4 or (product == np.eye(4)).all())
        if is_a_huds or not (is_invertible(product) and (is_affine(lens) or is_perspective(lens))):
            return None
        if self.viewing and is_affine(self.viewing.matrix):
            return CameraMatrices(self.viewing.matrix, lens)
        return split(product)


def uses_window_block(uniforms: Sequence[Uniform]) -> bool:
    return any(uniform.block == WINDOW_BLOCK for uniform in uniforms)


def role_of(uniform: Uniform, names: Names | None) -> Role | None:
    if names is None:
        return usual_role(uniform.name)
    return names.get(uniform.name) or names.get(uniform.name.rpartition(".")[2])


def read_camera_uniforms(uniforms: Sequence[Uniform], names: Names | None) -> CameraUniforms | None:
    """None for a program that has none, or takes its whole camera from the window."""
    matrices = [uniform for uniform in uniforms if uniform.is_matrix]
    own = [uniform for uniform in matrices if uniform.block != WINDOW_BLOCK]
    roles = {role: uniform for uniform in own if (role := role_of(uniform, names))}
    if len(own) < len(matrices):
        if not roles.keys() & {Role.VIEW, *PROJECTING}:
            return None
        lent = {usual_role(uniform.name): uniform for uniform in matrices if uniform not in own}
        roles = {role: uniform for role, uniform in lent.items() if role} | roles

    def held(choices: Iterable[Role]) -> Held | None:
        role = next((role for role in choices if role in roles), None)
        return role and Held(roles[role], role, roles[role].read_matrix())

    projecting = held(PROJECTING) or (_by_value(own) if names is None else None)
    if projecting is None:
        return None
    viewing = held(VIEWING) if projecting.role is Role.PROJECTION else None
    is_transposed = is_for_row_vectors(projecting.matrix)
    if is_transposed:
        projecting = projecting._replace(matrix=projecting.matrix.T)
        viewing = viewing and viewing._replace(matrix=viewing.matrix.T)
    return CameraUniforms(projecting, viewing, is_transposed)


def _by_value(uniforms: Sequence[Uniform]) -> Held | None:
    """The one matrix that has a perspective in it, whatever its name."""
    values = [(uniform, uniform.read_matrix()) for uniform in uniforms]
    found = [pair for pair in values if is_perspective(pair[1]) or is_perspective(pair[1].T)]
    if len(found) != 1:
        return None
    uniform, matrix = found[0]
    is_a_camera = usual_role(uniform.name) is Role.VIEW
    if len(values) > 1 and not is_a_camera and np.count_nonzero(matrix) == 5:
        return Held(uniform, Role.PROJECTION, matrix)
    return Held(uniform, Role.VIEW_PROJECTION if is_a_camera else PROJECTING[0], matrix)


def is_for_row_vectors(projection: Floats) -> bool:
    return _likeness(projection.T) > _likeness(projection)


def _likeness(matrix: Floats) -> float:
    """To a perspective. Its transpose can pass for one too, but with w out of scale."""
    if not is_perspective(matrix):
        return -math.inf
    return -abs(math.log(math.hypot(*matrix[3, :3].tolist())))


Steering = Callable[[CameraUniforms], Sequence[tuple[Held, Floats]]]  # the new matrices


def steering_to(wanted: CameraMatrices, games: CameraMatrices) -> Steering:
    """Make programs that look through the camera `games` look through `wanted`."""
    old, new = games.clip_from_world, wanted.clip_from_world
    is_the_same = np.abs(new - old).max() <= 1e-9 * np.abs(old).max()
    correction = new @ np.linalg.inv(without_depth(old))

    def steer(uniforms: CameraUniforms) -> Sequence[tuple[Held, Floats]]:
        projecting, viewing, _ = uniforms
        if not uniforms.is_set and viewing:
            return [(viewing, wanted.view_from_world), (projecting, wanted.clip_from_view)]
        if not uniforms.is_set:
            return [(projecting, new)]
        if is_the_same:
            return []
        if is_affine(projecting.matrix) != is_affine(old):  # some overlay's
            return out_of_sight(uniforms)
        return [(projecting, correction @ without_depth(projecting.matrix))]

    return steer


def out_of_sight(uniforms: CameraUniforms) -> Sequence[tuple[Held, Floats]]:
    return [(uniforms.projecting, OUT_OF_SIGHT @ uniforms.projecting.matrix)]


def unchanged(uniforms: CameraUniforms) -> Sequence[tuple[Held, Floats]]:
    """For a game that steers by itself, so that its own values are put back."""
    return [(held, held.matrix) for held in (uniforms.projecting, uniforms.viewing) if held]


@contextmanager
def steered(programs: Iterable[CameraUniforms], steering: Steering) -> Iterator[None]:
    changes = []
    for each in programs:
        turn = np.transpose if each.is_transposed else np.asarray
        changes += [(held.uniform, turn(held.matrix), turn(new)) for held, new in steering(each)]
    try:
        for uniform, _, new in changes:
            uniform.write_matrix(new)
        yield
    finally:
        for uniform, old, _ in changes:
            uniform.write_matrix(old)


def shared_camera(parts: Sequence[CameraUniforms]) -> CameraMatrices | None:
    """The camera that most parts look through. None if each has its model multiplied in."""
    pure = [part for part in parts if not part.may_hold_model]
    alike: dict[bytes, list[CameraUniforms]] = {}
    for part in pure or parts:
        if part.is_set:
            alike.setdefault(part.product.tobytes(), []).append(part)
    if len(alike) > 1 and not pure:
        return None
    # A sky box has the view without its translation.
    groups = sorted(alike.values(), key=lambda g: (g[0].product[[0, 1, 3], 3].any(), len(g)))
    return next(filter(None, (group[0].camera() for group in reversed(groups))), None)
