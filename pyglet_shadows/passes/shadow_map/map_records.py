"""Lights' maps as rows of four numbers, as tiles.glsl reads them.

A light has a head, and tiles that a point tries in turn: first its cascades, which lie on one face,
and then one or two levels, each with a tile for every face of a cube. A sun has only
cascades, and after them `NOWHERE`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry.fitting.sun_frame import SunAxes
from ...geometry.fitting.tiles import Tile
from ...geometry.projections import Floats
from .atlas import Piece

ROWS = 3  # of a head, and of a tile
FIRST, PACKED = 3, 7  # among a head's numbers: its first tile, and the fields below
SAY = 11  # among a tile's
FIELDS = {"CASCADES": 1, "LEVELS": 16, "FACE": 64, "IS_CUBE": 512, "IS_SAMPLE": 1024}  # lowest bits
ENDLESS = 1e30  # a reach; GLSL 330 does not promise infinities
MARGIN = 2  # texels at a map's edge that are left to the filter
NOWHERE = [0.0] * 7 + [ENDLESS] + [0.0] * 4  # a tile that holds no point


class Records(NamedTuple):
    """Of some lights. Heads and tiles have 12 numbers each, and `FIRST` counts among `tiles`."""

    indices: Sequence[int] | NDArray[np.int64]  # of their emitters
    heads: Any
    tiles: Any


def head_record(frame: Floats, is_sun: bool, size: float, spread: float, **fields: int) -> Any:
    """Up follows from the other axes. The way to a sun is known, and its shear takes that place."""
    right, _, back = frame.tolist()
    if is_sun:
        axes = SunAxes.of(frame)
        right, back = axes.rotation[0].tolist(), [axes.shear, 0.0, 0.0]
    packed = sum(FIELDS[name.upper()] * value for name, value in fields.items())
    return [*right, 0, *back, packed, size, spread, 0.0, 0.0]


def tile_record(tile: Tile, piece: Piece, side: int, eye: Floats) -> list[float]:
    """`side` is the atlas's. The numbers are the scale and the layer; the offset and the reach;
    and the piece's middle, how far from that it serves, and its say."""
    (x_scale, y_scale, depth_scale), (x, y, depth) = tile.scale_and_offset(eye)
    share, left, bottom = piece.size / side, piece.x / side, piece.y / side
    return [
        *(x_scale * share, y_scale * share, depth_scale, piece.layer),
        *(left + x * share, bottom + y * share, depth, min(tile.reach, ENDLESS)),
        *(left + share / 2, bottom + share / 2, share / 2 - MARGIN / side, 1.0),
    ]


def table_rows(parts: Sequence[Records], count: int) -> NDArray[np.float32]:
    """A head for each of `count` emitters, and the tiles. Of two for one light, the first holds."""
    heads = np.zeros((count, 4 * ROWS), np.float32)
    blocks, first = [heads], count
    for indices, own_heads, tiles in reversed(parts):
        if len(indices):
            heads[indices] = own_heads
            heads[indices, FIRST] += first
            blocks.append(np.asarray(tiles, np.float32).reshape(-1, 4 * ROWS))
            first += len(blocks[-1])
    return np.concatenate(blocks)


def uniform_heads(records: Records, indices: list[int], before: int = 0) -> list[list[float]]:
    """The heads of these emitters.

    Args:
        before: How many records come before the tiles.
    """
    found, heads = dict(zip(records.indices, records.heads, strict=True)), []
    for index in indices:
        head = list(found.get(index, [0] * (4 * ROWS)))
        head[FIRST] += before
        heads.append(head)
    return heads
