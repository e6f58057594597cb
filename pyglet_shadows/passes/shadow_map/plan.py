"""Which maps each light needs in this frame."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ...geometry.boxes import NO_BOXES, Boxes
from ...geometry.fitting.cascades import Focus
from ...geometry.fitting.lamp import AHEAD, WIDEST_SPOT, LampFit, negligible_distance
from ...geometry.fitting.sun import SunFit
from ...geometry.fitting.tiles import Budget, Tile
from ...geometry.projections import Floats, round_up
from ...objects.lights import Emitter
from ...pipeline.frame import Frame
from ...scene.instances import Indices


class Plan(NamedTuple):
    """A point tries `ordered` in turn, and after them a lamp's face in `faces`."""

    frame: Floats = np.eye(3)
    spread: float = 0.0  # the widest that a soft shadow's kernel can get
    ordered: Sequence[Tile] = ()
    ordered_face: int = AHEAD
    faces: Mapping[int, Tile] = MappingProxyType({})
    spare: int = 0  # faces that are out of view now, but worth keeping a layer for

    @property
    def tiles(self) -> list[Tile]:
        return [*self.ordered, *self.faces.values()]


def half_angle(emitter: Emitter) -> float:
    return emitter.cone[1] if emitter.cone else math.pi


def is_cube(emitter: Emitter) -> bool:
    return not emitter.is_sun and half_angle(emitter) > WIDEST_SPOT


class Planner:
    """Keeps each light's fit while neither the light nor the scene changes."""

    def __init__(self) -> None:
        self._fits: dict[int, tuple[Any, SunFit | LampFit | None]] = {}

    def start(self, frame: Frame, distance: float, bounds: Floats | None) -> None:
        instances, view = frame.instances, frame.view
        self._frame, self._bounds = frame, bounds
        self._batches = batch_boxes(frame)
        if len(self._fits) > len(frame.emitters):
            self._fits.clear()
        seen = frame.in_view[instances.receives[frame.in_view]]
        receivers = instances.boxes_around(view.eye, seen)
        receivers = receivers.join(batch_boxes(frame, as_seen=True))
        if receivers.size != len(seen):  # the boxes that are new have not been culled yet
            receivers = receivers.take(np.flatnonzero(receivers.touching(view.planes)))
        if frame.shading.lights_air:
            receivers = receivers.join(_air(frame))
        has_casters = len(instances.casters) or any(batch.casts_shadows for batch in frame.batches)
        self._focus = None
        if receivers.size and has_casters:
            # A batch cannot be culled: all of it is drawn into every map.
            is_sparing = any(batch.casts_shadows for batch in frame.batches)
            lights_air = frame.shading.lights_air
            self._focus = Focus(view, receivers, _ground(frame), distance, lights_air, is_sparing)

    def plan(self, index: int, budget: Budget) -> Plan:
        if self._focus is None or (fit := self._fit(index, budget)) is None:
            return Plan()
        if isinstance(fit, SunFit):
            return Plan(fit.frame, fit.spread, fit.tiles(self._focus))
        face, cascades = fit.cascades(self._focus)
        faces = {face: tile for face, tile in fit.faces.items() if self._is_seen(tile)}
        return Plan(fit.frame, fit.spread, cascades, face, faces, len(fit.faces) - len(faces))

    def _is_seen(self, tile: Tile) -> bool:
        assert self._focus is not None
        if self._frame.shading.lights_air:  # fog lies before the near plane too, and past the far
            return True
        view, sides = self._frame.view, tile.planes[:4]
        corners_outside = (view.eye + view.corners) @ sides[:, :3].T + sides[:, 3] < 0
        if corners_outside.all(axis=0).any():
            return False
        return bool(self._focus.receivers.touching(sides).any())

    def _fit(self, index: int, budget: Budget) -> SunFit | LampFit | None:
        emitter = self._frame.emitters[index]
        arrays = emitter.place, emitter.frame, *self._batches, np.asarray(self._bounds, float)
        state = (
            *(array.tobytes() for array in arrays),
            *(emitter.size, emitter.cone, budget, self._frame.instances.version),
        )
        if index not in self._fits or self._fits[index][0] != state:
            self._fits[index] = state, self._new_fit(emitter, budget)
        return self._fits[index][1]

    def _new_fit(self, emitter: Emitter, budget: Budget) -> SunFit | LampFit | None:
        frame, instances = self._frame, self._frame.instances
        if not emitter.is_sun:
            return fit_lamp(frame, emitter, instances.casters, self._batches, self._bounds, budget)
        if self._bounds is not None:
            casters = scenery = Boxes.between(*self._bounds)
        else:
            casters = instances.boxes_of(instances.casters).join(self._batches)
            involved = np.flatnonzero(instances.casts | instances.receives)
            scenery = instances.boxes_of(involved).join(self._batches)
        return SunFit(emitter.frame, emitter.size, casters, scenery, budget)


def fit_lamp(
    frame: Frame,
    emitter: Emitter,
    rows: Indices,
    batches: Boxes,
    bounds: Floats | None,
    budget: Budget,
) -> LampFit | None:
    """To those instances and the batches, or else to `bounds`. None if nothing is in its range."""
    instances, position = frame.instances, emitter.place[:3]
    if bounds is not None:
        casters = nearby = Boxes.between(*bounds)
    else:
        rows = rows[instances.blocking(emitter.place)[rows]]
        casters = instances.boxes_of(rows).join(batches)
        nearby = instances.boxes_around(position, rows).join(batches)
    if emitter.range < math.inf:
        low = np.maximum(casters.low, position[:, None] - emitter.range)
        high = np.minimum(casters.high, position[:, None] + emitter.range)
        casters = Boxes((low + high) / 2, (high - low) / 2)
        casters = casters.take(np.flatnonzero((low <= high).all(axis=0)))
    if not casters.size:
        return None
    nearest, angle = nearby.distances(position).min(), half_angle(emitter)
    if emitter.range < math.inf or not batches.size:  # a batch's one box may be vast
        nearest = max(nearest, negligible_distance(position, casters, nearby))
    return LampFit(emitter.frame, position, emitter.size, angle, casters, nearest, budget)


def _ground(frame: Frame) -> Floats:
    """The point of the largest receiver that is nearest to the eye."""
    instances, eye = frame.instances, frame.view.eye
    if instances.receives.any():
        largest = (instances.boxes.half.sum(axis=0) * instances.receives).argmax(keepdims=True)
        boxes = instances.boxes_around(eye, largest)
    else:
        boxes = batch_boxes(frame)
    nearest = boxes.distances(eye).argmin()
    center, half = boxes.center[:, nearest], boxes.half[:, nearest]
    return np.minimum(np.maximum(eye, center - half), center + half)


def batch_boxes(frame: Frame, *, as_seen: bool = False) -> Boxes:
    """Where the game's own geometry is. If it has not said, anywhere that the eye can see."""
    boxes = NO_BOXES
    for batch in frame.batches:
        if as_seen and batch.seen is not None:
            boxes = boxes.join(batch.seen)
        elif batch.bounds is not None:
            boxes = boxes.join(batch.bounds)
    if any(batch.bounds is None and not (as_seen and batch.seen) for batch in frame.batches):
        view = frame.view
        half = round_up(view.reach)
        center = np.round(view.eye / half * 8) * half / 8 + 0.0
        boxes = boxes.join(Boxes.between(center - half, center + half))
    return boxes


def _air(frame: Frame) -> Boxes:
    """The fog along the view's axis. The first few steps of it hide too little to need a map."""
    view = frame.view
    reach = min(view.depth_range[1], frame.shading.air_reach)
    ends = view.eye + np.outer((0.05, 1.0), view.forward * reach)
    return Boxes.between(ends.min(axis=0), ends.max(axis=0))
