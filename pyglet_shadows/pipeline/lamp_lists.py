"""Which lamps a point must look at, as lamp_lists.glsl reads it.

Lamps that have a range are listed in a grid that is fixed to the world, so a moving camera costs
nothing, and a point in the fog or in a game's own shader finds its lamps as any other does. Lamps
without one, and the few that have come or moved since the grid was made, are on one loose list.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import limits
from ..geometry.projections import Floats
from ..geometry.sphere_grid import ROUNDING, SphereGrid, grid_of
from ..geometry.view import View
from ..objects.emitters import Emitters

INDEX_MASK = limits.LIGHTS - 1
FARTHEST = 1e9  # in cells: a shader's coordinates are clamped to this
_BOUNDLESS = 1e18  # a radius that holds them all
_MOST_LOOSE = 6  # of the lamps that have a range
_SETTLING_FRAMES = 60
SCREEN_TILES = (32, 18)


class LampLists:
    """Call `update` once a frame.

    Attributes:
        texels: The grid's cells, each the start and the length of a list, and then the lists.
    """

    def __init__(self) -> None:
        self._grid = SphereGrid()
        self._serials = np.zeros(0, np.int64)  # of the lamps in the grid
        self._spheres: Floats = np.zeros((0, 4))  # as they were listed
        self._rows = np.zeros(0, np.int64)  # where those are now, or −1
        self._emitters: Emitters | None = None
        self._quiet_frames = self._strays = 0
        self._write_texels()

    def update(self, emitters: Emitters) -> None:
        last, self._emitters = self._emitters, emitters
        is_same = last is emitters or (
            last is not None
            and last.layout is emitters.layout
            and np.array_equal(last.shines, emitters.shines)
        )
        self._quiet_frames = self._quiet_frames + 1 if is_same else 0
        has_settled = self._quiet_frames == _SETTLING_FRAMES and self._strays > 0
        if not is_same or has_settled:
            self._sort(emitters, has_settled)

    def loose(self, emitters: Emitters, planes: Floats) -> NDArray[np.float32]:
        """The entries that every point looks at: the suns, and then lamps within `planes`."""
        if not self._has_loose_ranges:
            return self._loose_entries
        return self._loose_entries[touching(emitters.layout.spheres[self._loose], planes)]

    def by_tile(self, view: View, address: int) -> NDArray[np.float32]:
        """The grid's lamps again, listed by the tiles of the screen that they can be seen in.

        As with `texels`, the start and the length of each list come first. It goes to `address`.
        """
        (listed,) = (self._grid.listed & (self._rows >= 0)).nonzero()
        spheres, (*across, _, depth) = self._spheres[listed], view.clip_from_world
        spans = []
        for axis, tiles in zip(across, SCREEN_TILES, strict=True):
            heights = _heights(spheres, axis - np.linspace(-1, 1, tiles + 1)[:, None] * depth)
            spans.append((heights[:-1] >= -spheres[:, 3]) & (heights[1:] <= spheres[:, 3]))
        meets = (spans[1][:, None] & spans[0]).reshape(np.prod(SCREEN_TILES), -1)
        entries = self._entries(spheres, self._rows[listed])
        return _lists(meets.sum(axis=1), entries.take(meets.nonzero()[1], 0), address)

    def uniforms(self, eye: Floats) -> dict[str, Any]:
        grid = self._grid
        return {
            "lamp_grid": [*(grid.origin - eye).tolist(), 1 / grid.cell],
            "lamp_grid_shape": grid.shape,
            "lamp_grid_low": grid.low,
            "lamp_grid_high": grid.high,
        }

    def _sort(self, emitters: Emitters, has_settled: bool) -> None:
        layout = emitters.layout
        is_ranged = np.isfinite(layout.ranges) & emitters.shines
        rows = layout.rows_of(self._serials)
        holds = rows >= 0
        holds[holds] = is_ranged[rows[holds]] & (
            layout.spheres[rows[holds]] == self._spheres[holds]
        ).all(axis=1)
        rows[~holds] = -1
        held = np.count_nonzero(holds)
        newcomers, lapsed = np.count_nonzero(is_ranged) - held, len(rows) - held
        self._strays = int(newcomers + lapsed)
        if has_settled or newcomers > _MOST_LOOSE or lapsed > _MOST_LOOSE + held // 4:
            (self._rows,) = is_ranged.nonzero()
            self._serials, self._spheres = layout.serials[self._rows], layout.spheres[self._rows]
            self._grid = grid_of(self._spheres) if len(self._rows) else SphereGrid()
            self._strays = 0
            self._write_texels()
        elif not np.array_equal(rows, self._rows):
            self._rows = rows
            self._write_texels()
        is_loose = emitters.shines & ~layout.is_sun
        is_loose[self._rows[self._grid.listed & (self._rows >= 0)]] = False
        self._loose = np.concatenate([layout.suns, np.flatnonzero(is_loose)])
        self._loose_entries = self._entries(layout.spheres[self._loose], self._loose)
        self._has_loose_ranges = bool(is_ranged[self._loose].any())

    def _write_texels(self) -> None:
        entries = self._entries(self._spheres, self._rows).take(self._grid.members, 0)
        self.texels = _lists(self._grid.counts, entries, 0)

    def _entries(self, spheres: Floats, indices: NDArray[np.int64]) -> NDArray[np.float32]:
        """Each is a centre in cells, and a squared radius whose last bits are the lamp's index."""
        centers = (spheres[:, :3] - self._grid.origin) / self._grid.cell
        offsets, radii = np.abs(centers).max(axis=1), spheres[:, 3] / self._grid.cell
        is_bounded = offsets + radii < FARTHEST
        radii = np.where(is_bounded, radii + (offsets + radii) * ROUNDING, _BOUNDLESS)
        entries = np.empty((len(spheres), 4), np.float32)
        entries[:, :3], entries[:, 3] = centers * is_bounded[:, None], np.maximum(radii**2, 1e-30)
        bits = entries[:, 3].view(np.int32)
        bits[:] = np.where(indices < 0, 0, (bits | INDEX_MASK) + 1 + indices)
        return entries


def touching(spheres: Floats, planes: Floats) -> NDArray[np.bool_]:
    """Which of the (n, 4) balls reach the positive side of all the (k, 4) planes."""
    return gaps_to(spheres, planes) <= 0


def gaps_to(spheres: Floats, planes: Floats) -> Floats:
    """How far each ball lies outside the plane that it is farthest outside of."""
    return -_heights(spheres, planes).min(axis=0) - spheres[:, 3]


def _heights(spheres: Floats, planes: Floats) -> Floats:
    """(k, n): of each centre above each plane."""
    scales = np.maximum(np.sqrt((planes[:, :3] ** 2).sum(axis=1, keepdims=True)), 1e-100)
    return (planes[:, :3] @ spheres[:, :3].T + planes[:, 3:]) / scales


def _lists(counts: NDArray[Any], entries: NDArray[np.float32], address: int) -> NDArray[np.float32]:
    heads = np.zeros((len(counts), 4), np.float32)
    heads[:, 0], heads[:, 1] = address + len(counts) + np.cumsum(counts) - counts, counts
    return np.concatenate([heads, entries])
