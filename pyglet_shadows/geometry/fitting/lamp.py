"""A lamp's maps: one for a spot, the faces of a cube otherwise, and cascades far from it."""

from __future__ import annotations

import math

import numpy as np

from ..boxes import Boxes, lengths
from ..projections import Floats, rolled, round_up
from .cascades import Focus
from .tiles import Budget, Tile, snapped

AHEAD = 4  # the face that looks along −back
WIDEST_SPOT = math.radians(55)  # past this, one map has too few texels in its middle
_DEEPEST = 256  # times the nearest whole caster: the most distance that counts for precision
_WIDEST_SPREAD = 0.5  # of a soft shadow's kernel, as a tangent
_OF_FARTHEST, _OF_SMALLEST = 5e-4, 1e-2  # shares of a reach, within which no shadow would show


def face_frame(frame: Floats, face: int) -> Floats:
    """Faces 2a and 2a + 1 look down and up axis a of `frame`, as `own_onto_face` has it."""
    axis, sign = face // 2, 1.0 if face % 2 else -1.0
    return np.array([frame[axis - 2], -sign * frame[axis - 1], -sign * frame[axis]])


def face_towards(local: Floats) -> int:
    axis = int(np.abs(local).argmax())
    return 2 * axis + int(local[axis] > 0)


def negligible_distance(position: Floats, casters: Boxes, pieces: Boxes) -> float:
    """How near to a lamp a surface needs no shadow. `pieces` are the casters in finer boxes.

    A box may hold the lamp though its faces are far away, as that of a slanted wall does. A near
    plane that close would leave the depths too coarse to stop light at the wall's foot.
    """
    farthest, smallest = _reaches(casters, position).max(), _reaches(pieces, position).min()
    return min(
        _OF_FARTHEST * round_up(max(farthest, 1e-30)), _OF_SMALLEST * round_up(max(smallest, 1e-30))
    )


def _reaches(boxes: Boxes, position: Floats) -> Floats:
    """The distance to each one's farthest corner."""
    return lengths(np.abs(boxes.center - position[:, None]) + boxes.half)


class LampFit:
    """The part of the fit that does not depend on the view."""

    def __init__(
        self,
        frame: Floats,
        position: Floats,
        radius: float,
        angle: float,
        casters: Boxes,
        nearest: float,
        budget: Budget,
    ) -> None:
        """`angle` is the cone's half angle, and `nearest` the distance to the nearest caster."""
        self.is_cube = angle > WIDEST_SPOT
        self.frame, self._position, self._budget = rolled(frame), position, budget
        if angle >= math.pi:  # any way round will do, so choose one that slants every face
            self.frame = rolled(rolled(self.frame[[1, 2, 0]])[[1, 2, 0]])
        reaches = _reaches(casters, position)
        self._far = round_up(max(reaches.max() * 1.01, 1e-30))
        # What is far needs little of the depth's range, and must not push the near plane out.
        scale = min(self._far, round_up(max(_DEEPEST * reaches.min(), 1e-30)))
        closest = scale * (1e-3 if budget.depth_bits == 16 else 1e-5)
        nearest = round_up(max(nearest, closest), 2) / math.sqrt(2)
        self._near = nearest / 2  # a face's corner is √3 times as far as it is deep
        self.spread = min(1.5 * radius / nearest, _WIDEST_SPREAD)
        self._limit = (1.0 if self.is_cube else math.tan(angle)) + self.spread
        self._texel = 2 * self._limit / max(budget.size - 8, budget.size / 2)
        # Face 5 looks backward, and the side faces start 35° off the axis.
        faces = range(6 if angle > math.radians(125) else 5) if self.is_cube else [AHEAD]
        self.faces = {face: fit for face in faces if (fit := self._face(face, casters))}

    def cascades(self, focus: Focus) -> tuple[int, list[Tile]]:
        """The face along which they look, and the tiles, finest first."""
        local = self.frame @ (focus.pivot - self._position)
        face = face_towards(local) if self.is_cube else AHEAD
        frame, depth = face_frame(self.frame, face), local[face // 2] * (1 if face % 2 else -1)
        if depth <= 0 or face not in self.faces:
            return face, []
        # How far one tangent reaches at the pivot, with room for a slice that is nearer the lamp.
        stretch = 0.75 * depth**2 / math.hypot(*local)
        budget, fitted = self._budget, self.faces[face]
        widest = max(fitted.sides) / budget.size / self._texel
        tiles = []
        for cascade in focus.cascades(
            self._texel * stretch, budget.usable, self.spread * stretch, widest, budget.cascades
        ):
            center = frame @ (cascade.center - self._position)
            if center[2] < 0:
                texel = self._texel * cascade.scale
                corners = snapped((center[:2] / -center[2]).tolist(), (texel, texel), budget.size)
                depths = self._near, self._far, cascade.reach
                tiles.append(Tile(-cascade.scale, frame, self._position, *corners, *depths))
        return face, tiles

    def _face(self, face: int, casters: Boxes) -> Tile | None:
        """The face's tile, halved as often as its casters allow. None if it has none."""
        frame, size = face_frame(self.frame, face), self._budget.size
        full, depth_range = self._texel * size / 2, (self._near, self._far)
        tile = Tile(face, frame, self._position, (-full, -full), (full, full), *depth_range)
        inside = casters.take(np.flatnonzero(casters.touching(tile.planes)))
        if not inside.size:
            return None
        local = inside.seen_from(frame, self._position)
        depths = np.maximum([-local.high[2], -local.low[2]], self._far * 1e-12)[:, None]
        low = np.clip((local.low[:2] / depths).min(axis=(0, 2)) - self.spread, -full, full)
        high = np.clip((local.high[:2] / depths).max(axis=(0, 2)) + self.spread, -full, full)
        texel = max((high - low).max() / self._budget.usable / self._texel, 1e-6)
        if texel > 0.5:
            return tile
        corners = snapped(((low + high) / 2).tolist(), [round_up(texel) * self._texel] * 2, size)
        return Tile(face, frame, self._position, *corners, *depth_range)
