"""One budget for all of a graph's maps: how large they are, and who gets how many.

The suns' share is set aside whether or not there are lamps, and no share depends on the view. So
neither a muzzle flash nor a turn of the head changes the size of another light's maps.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ...geometry.fitting.map_levels import SMALLEST
from .atlas import AtlasFormat, texel_bytes

DEFAULT_MEMORY = 400 * 2**20
_SUNS_SHARE = 0.75
_USUAL_MAPS = 6  # of one light: a cube's faces, or a sun's cascades
_FEW_LAMPS = 4  # without a range; a lamp among more seldom needs cascades
_SHARED_SIDE, _FEWEST_PAGES = 1024, 8  # small maps share pages, since layers are few


class Request(NamedTuple):
    """What one pass asks for."""

    size: int | None
    memory: int | None
    depth_bits: int
    cascades: int
    suns: int
    cubes: int  # lamps without a range that need six faces
    spots: int  # and those that need one
    has_ranges: bool  # whether it has ever had a lamp with one

    @property
    def lamp_cascades(self) -> int:
        return self.cascades if self.cubes + self.spots <= _FEW_LAMPS else 0

    @property
    def sun_maps(self) -> int:
        return self.suns * (self.cascades + 2)

    @property
    def lamp_maps(self) -> int:
        """A lamp that needs cascades is far away, and then few of its faces have casters."""
        cascades = self.lamp_cascades
        return self.cubes * (6 + min(cascades, 2)) + self.spots * (1 + cascades)


class Sizes(NamedTuple):
    """The sides of one pass's maps."""

    sun: int
    lamp: int  # without a range
    largest: int  # for a lamp that has one


class Shares(NamedTuple):
    """Shares are in pages of the atlas."""

    format: AtlasFormat
    memory: int
    pages: int
    sizes: tuple[Sizes, ...]  # for each request
    suns: float
    lamps: float  # without a range

    @property
    def ranged(self) -> float:
        return self.pages - self.suns - self.lamps


@lru_cache(maxsize=16)
def divide(requests: tuple[Request, ...], has_glass: bool, side: int, layers: int) -> Shares:
    """`side` is the size that the window calls for, and `layers` the most that a texture has."""
    depth_bits = max(request.depth_bits for request in requests)
    texel = texel_bytes(depth_bits, has_glass)
    chosen = min((request.memory for request in requests if request.memory), default=None)
    memory, suns = chosen or DEFAULT_MEMORY, sum(request.suns for request in requests)
    texels = _SUNS_SHARE * memory / texel / (_USUAL_MAPS * max(suns, 1))
    tops = [
        request.size if request.size and not chosen else _largest(request.size or side, texels)
        for request in requests
    ]
    if not chosen:  # a size that was asked for is honoured
        asked = sum((r.size or 0) ** 2 * max(r.sun_maps + r.lamp_maps, 1) for r in requests)
        memory = max(memory, int(asked * texel / _SUNS_SHARE) + texel * max(tops) ** 2)

    page = max(tops)
    most_pages, maps = layers // (1 + has_glass), sum(r.sun_maps + r.lamp_maps for r in requests)
    if maps > _SUNS_SHARE * most_pages or any(request.has_ranges for request in requests):
        while page < _SHARED_SIDE and _FEWEST_PAGES * (2 * page) ** 2 * texel <= memory:
            page *= 2
    format = AtlasFormat(page, depth_bits, has_glass)
    pages = min(memory // format.page_bytes, most_pages)

    def area(sides: list[int], maps: list[int]) -> float:
        return sum(format.area_of(side) * n for side, n in zip(sides, maps, strict=True))

    for_suns = min(area(tops, [request.sun_maps for request in requests]), _SUNS_SHARE * pages)
    left = pages - for_suns
    left -= min(left / 4, 1.0)  # lamps with a range always have some
    sides, faces = tops, [6 * r.cubes + (1 + bool(r.lamp_cascades)) * r.spots for r in requests]
    while area(sides, faces) > left and max(sides) >= 2 * SMALLEST:
        sides = [side // 2 if side == max(sides) else side for side in sides]
    for_lamps = min(area(sides, [request.lamp_maps for request in requests]), left)
    sizes = tuple(map(Sizes, tops, sides, tops))
    return Shares(format, memory, pages, sizes, for_suns, for_lamps)


def _largest(side: int, texels: float) -> int:
    """The first of 1, ¾, ½, ⅜ and so on of `side` whose square is at most `texels`."""
    while side**2 > texels:
        if (side * 3 // 4) ** 2 <= texels:
            return side * 3 // 4
        side //= 2
    return max(side, 1)
