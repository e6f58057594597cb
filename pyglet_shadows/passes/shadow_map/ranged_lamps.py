"""The maps of lamps that have a range. They may be thousands, so their state is kept in arrays.

Python runs only for a lamp in view whose level has changed, or within whose range something has.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.boxes import Boxes
from ...geometry.fitting.lamp import AHEAD, WIDEST_SPOT
from ...geometry.fitting.map_levels import SMALLEST, Demand, levels_under
from ...geometry.fitting.tiles import Budget, Tile
from ...geometry.projections import Floats
from ...objects.emitters import Layout
from ...pipeline.frame import Frame
from ...pipeline.game_batch import GameBatch
from ...pipeline.lamp_lists import gaps_to
from ...scene.instances import Indices
from .atlas import Atlas, Piece
from .casting import Casting, Rules
from .depth_map import DepthMap, Drawing
from .map_records import FIELDS, FIRST, PACKED, SAY, Records, head_record, tile_record
from .plan import batch_boxes, fit_lamp

_TEXELS_A_PIXEL = 0.8  # halfway out to the range
_BONUS = 128  # texels more, at most: small maps cost little, and lose most to their margins
_NEAREST = 0.35  # of its range: a lamp that is nearer than this gets no finer
_MOST_PAIRS = 2**18  # of lamps and changed boxes, to test; past this each lamp looks for itself

# A lamp's two levels are kept by their parity, so that the one that stays need not move.
_COLUMNS: dict[str, tuple[tuple[int, ...], Any, Any]] = {  # shape, type and first value
    "forms": ((16,), float, np.nan),
    "is_checked": ((), bool, False),  # whether `contents` and `nearby` are up to date
    "contents": ((), object, None),  # tells the casters within its range from any others
    "nearby": ((), object, None),  # their rows
    "heads": ((12,), np.float32, 0),
    "frames": ((3, 3), float, 0),
    "levels": ((2,), np.int64, -1),  # that were fitted
    "tiles": ((2, 6), object, None),
    "maps": ((2, 6), object, None),
    "has_casters": ((2, 6), bool, False),
    "is_drawn": ((2, 6), bool, False),
    "records": ((2, 6, 12), np.float32, 0),
}


class RangedLamps:
    """One pass's. In each frame: `demand`, `maps`, `prepare`, and then `records`."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas, self._serials = atlas, np.zeros(0, np.int64)
        self._state = {name: np.zeros((0, *s), kind) for name, (s, kind, _) in _COLUMNS.items()}
        self._layout: Layout | None = None
        self._indices = np.zeros(0, np.int64)
        self._settings: Any = None
        self._version = -1
        self._batches: dict[tuple[GameBatch, int], Boxes | None] = {}
        self.area = 0.0  # in pages, of the maps in use

    def forget(self) -> None:
        """Trust nothing that was worked out before."""
        self._state["is_checked"][:], self._state["contents"][:] = False, None

    def demand(
        self,
        frame: Frame,
        indices: Indices,
        budget: Budget,
        bounds: Floats | None,
        rules: Rules,
    ) -> Demand:
        """Take in what has changed, and say how much the lamps of these emitters would like."""
        self._frame, self._budget, self._bounds, self._rules = frame, budget, bounds, rules
        layout, view = frame.emitters.layout, frame.view
        if layout is not self._layout or not np.array_equal(indices, self._indices):
            self._follow_lights(layout, indices)
        settings = budget, rules, None if bounds is None else bounds.tobytes()
        if settings != self._settings:
            self._settings = settings
            self.forget()
        self._follow_scene()

        # Fog lies before the near plane too, and past the far.
        self._planes = view.planes[:4] if frame.shading.lights_air else view.planes
        radii, distances = self._spheres[:, 3], _lengths(self._spheres[:, :3] - view.eye)
        gaps = np.maximum(gaps_to(self._spheres, self._planes), distances - radii - budget.distance)
        nearness = np.minimum(1 - gaps / (radii + distances / 8), 1.0)
        (rows,) = ((nearness > 0) & frame.emitters.shines[indices]).nonzero()
        self._candidates, self._is_seen = rows, gaps[rows] <= 0
        self._is_cut = gaps[rows] > -2 * radii[rows]  # by the view's edge

        ranges, pixels = self._ranges[rows], np.full(len(rows), view.pixel_size)
        if not view.is_orthographic:
            pixels *= np.maximum(distances[rows] - radii[rows] / 2, _NEAREST * ranges)
        texels = np.maximum(_TEXELS_A_PIXEL * ranges * self._tangents[rows] / pixels, 1e-30)
        texels *= 1 + _BONUS / (texels + _BONUS / 2)
        areas = self._atlas.format.area_of(budget.size) * np.where(self._is_cube[rows], 6, 1)
        self._demand = Demand(
            np.maximum(np.log2(budget.size / texels), -2.0),
            areas * nearness[rows] ** 2,
            max(budget.size // SMALLEST, 1).bit_length() - 1,
        )
        return self._demand

    def maps(self, pressure: float) -> list[DepthMap]:
        """Those that the lamps in view need, when all must be so many levels coarser."""
        state, (levels, says) = self._state, levels_under(self._demand, pressure)
        is_kept = self._is_seen & (says[:, 0] > 0)
        rows, levels, says = self._candidates[is_kept], levels[is_kept], says[is_kept]
        for row in rows[~state["is_checked"][rows]].tolist():
            self._check(row)
        at = rows[:, None], levels & 1
        for lamp, step in np.argwhere((says > 0) & (state["levels"][at] != levels)).tolist():
            self._fit(int(rows[lamp]), int(levels[lamp, step]))
        is_needed = state["has_casters"][at] & (says > 0)[..., None]
        if (is_cut := self._is_cut[is_kept]).any():
            is_needed[is_cut] &= self._faces_seen(rows[is_cut])
        self._rows, self._at, self._says, self._is_needed = rows, at, says, is_needed
        self._wanted: list[DepthMap] = state["maps"][at][is_needed].tolist()
        page = self._atlas.format.area_of(self._budget.size)
        self.area = page * float((is_needed.sum(axis=2) * 0.25**levels).sum())
        return self._wanted

    def prepare(self, placed: set[Piece]) -> Iterator[Drawing | None]:
        """For the maps that are out of date, or among those that have a new place."""
        state, frame, side = self._state, self._frame, self._atlas.format.side
        is_due = ~state["is_drawn"][self._at][self._is_needed]
        if placed:
            is_due |= np.fromiter(map(placed.__contains__, self._wanted), bool, len(is_due))
        if not is_due.any():
            return
        castings: dict[int, Casting] = {}
        for lamp, step, face in np.argwhere(self._is_needed)[is_due].tolist():
            row = int(self._rows[lamp])
            if row not in castings:
                emitter, spread = frame.emitters[self._indices[row]], self._spread(row)
                castings[row] = Casting(frame, emitter, self._rules, spread)
            at = row, self._at[1][lamp, step], face
            tile, depth_map = state["tiles"][at], state["maps"][at]
            state["records"][at] = tile_record(tile, depth_map, side, frame.view.eye)
            state["is_drawn"][at] = True
            yield depth_map.prepare(castings[row], tile, state["nearby"][row])

    def maps_of(self, index: int) -> list[tuple[Tile, DepthMap]]:
        """Those of one emitter's finer level."""
        found: list[tuple[Tile, DepthMap]] = []
        for lamp in np.flatnonzero(self._indices[self._rows] == index).tolist():
            at = self._rows[lamp], self._at[1][lamp, 0], self._is_needed[lamp, 0]
            found += zip(self._state["tiles"][at], self._state["maps"][at], strict=True)
        return found

    def records(self) -> Records:
        heads, tiles = self._state["heads"][self._rows], self._state["records"][self._at]
        tiles[..., SAY] = self._says[..., None] * self._is_needed
        has_level = self._says > 0
        counts = has_level.sum(axis=1)
        heads[:, FIRST] = 6 * (np.cumsum(counts) - counts)
        heads[:, PACKED] += FIELDS["LEVELS"] * counts
        return Records(self._indices[self._rows], heads, tiles[has_level])

    def _follow_lights(self, layout: Layout, indices: Indices) -> None:
        """Keep what is known of the lamps that stay, and look again at those that have changed."""
        serials = layout.serials[indices]
        if not np.array_equal(serials, self._serials):
            _, now, before = np.intersect1d(serials, self._serials, True, return_indices=True)
            for depth_map in filter(None, np.delete(self._state["maps"], before, 0).ravel()):
                self._atlas.release(depth_map)
            for name, (shape, kind, first) in _COLUMNS.items():
                column = np.full((len(serials), *shape), first, kind)
                column[now] = self._state[name][before]
                self._state[name] = column
        state, forms, angles = self._state, layout.forms[indices], layout.angles[indices, 1]
        has_changed = (forms != state["forms"]).any(axis=1)
        state["is_checked"][has_changed], state["contents"][has_changed] = False, None
        state["forms"] = forms
        self._layout, self._indices, self._serials = layout, indices, serials
        self._spheres, self._ranges = layout.spheres[indices], layout.ranges[indices]
        self._places, self._is_cube = layout.places[indices], angles > WIDEST_SPOT
        self._tangents = np.where(self._is_cube, 1.0, np.tan(angles))

    def _follow_scene(self) -> None:
        """Doubt the lamps within whose range a caster or a batch has changed."""
        instances, is_checked = self._frame.instances, self._state["is_checked"]
        batches = {(b, b.version): b.bounds for b in self._frame.batches if b.casts_shadows}
        either = {**self._batches, **batches}
        changes = [either[key] for key in batches.keys() ^ self._batches.keys()]
        if instances.version != self._version:
            changes.append(instances.changed_boxes(self._version))
        self._batches, self._version = batches, instances.version
        for boxes in changes:
            (rows,) = is_checked.nonzero()
            if boxes is None or boxes.size * len(rows) > _MOST_PAIRS:
                is_checked[:] = False
            else:
                is_checked[rows] = ~_within(boxes, self._spheres[rows]).any(axis=1)

    def _check(self, row: int) -> None:
        """Find a lamp's casters. If they are not what they were, it has to be fitted again."""
        state, instances, sphere = self._state, self._frame.instances, self._spheres[row : row + 1]
        (nearby,) = (_within(instances.boxes, sphere)[0] & instances.casts).nonzero()
        batches = self._batches.items()
        contents = [key for key, boxes in batches if boxes is None or _within(boxes, sphere).any()]
        known = instances.signature(nearby), contents
        if known != state["contents"][row]:
            state["levels"][row] = -1
        state["contents"][row], state["nearby"][row], state["is_checked"][row] = known, nearby, True

    def _fit(self, row: int, level: int) -> None:
        state, frame, at = self._state, self._frame, (row, level & 1)
        emitter, size = frame.emitters[self._indices[row]], self._budget.size >> level
        budget, batches = self._budget._replace(size=size), batch_boxes(frame)
        fit = fit_lamp(frame, emitter, state["nearby"][row], batches, self._bounds, budget)
        faces, maps = fit.faces if fit else {}, state["maps"][at]
        for face, old in enumerate(maps.tolist()):
            if old and old.size != size:
                self._atlas.release(old)
                maps[face] = None
            if face in faces:
                maps[face] = maps[face] or DepthMap(self._atlas, size)
                state["tiles"][at][face] = faces[face]
        state["has_casters"][at] = [face in faces for face in range(6)]
        state["levels"][at], state["is_drawn"][at] = level, False
        if fit:
            state["frames"][row] = fit.frame
            state["heads"][row] = head_record(
                *(fit.frame, False, emitter.size, fit.spread),
                face=AHEAD,
                is_cube=fit.is_cube,
                is_sample=emitter.share < 1,
            )

    def _spread(self, row: int) -> float:
        return float(self._state["heads"][row, PACKED + 2])

    def _faces_seen(self, rows: Indices) -> NDArray[np.bool_]:
        """(n, 1, 6): whether each face's pyramid, cut off at the range, reaches into the view."""
        normals = self._state["frames"][rows] @ self._planes[:, :3].T  # lamp, axis, plane
        sizes = np.abs(normals)
        aside = (sizes.sum(axis=1, keepdims=True) - sizes) * self._tangents[rows, None, None]
        rises = np.stack([aside - normals, aside + normals], axis=2).reshape(-1, 6, sizes.shape[2])
        apexes = self._places[rows] @ self._planes[:, :3].T + self._planes[:, 3]
        heights = apexes[:, None] + np.maximum(rises, 0) * self._ranges[rows, None, None]
        return (heights >= 0).all(axis=2)[:, None]


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _within(boxes: Boxes, spheres: Floats) -> NDArray[np.bool_]:
    """(spheres, boxes): which touch."""
    gaps = np.maximum(np.abs(boxes.center - spheres[:, :3, None]) - boxes.half, 0)
    return np.einsum("sab,sab->sb", gaps, gaps) <= spheres[:, 3:] ** 2
