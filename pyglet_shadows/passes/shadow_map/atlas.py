"""All of a graph's shadow maps, as square pieces of the layers of one texture."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from itertools import count, filterfalse
from typing import Any, NamedTuple

from ...core.errors import GraphicsError
from ...geometry.quadtree import Cell, Quadtree, depth_for
from ...gpu.device import Device, Target
from ...gpu.targets import target_of
from ...gpu.textures import LINEAR, NEAREST, GpuTexture

_FORMATS = {16: "depth_component16", 24: "depth_component24", 32: "depth_component32f"}
_SHRINKING_FRAMES = 600  # a look at the sky must not cost the maps of the street


def texel_bytes(depth_bits: int, has_glass: bool) -> int:
    depth = 2 if depth_bits == 16 else 4
    return 2 * (depth + 4) if has_glass else depth


class AtlasFormat(NamedTuple):
    side: int
    depth_bits: int
    has_glass: bool  # each page then has a second layer of depths, and two of tints

    @property
    def page_bytes(self) -> int:
        return self.side**2 * texel_bytes(self.depth_bits, self.has_glass)

    def area_of(self, size: int) -> float:
        """How much of a page a map takes."""
        return 0.25 ** depth_for(size, self.side)


class Piece:
    """A map's claim on the atlas. It keeps its place, and its texels, until another needs them.

    Attributes:
        placings: Goes up whenever it gets a place, where nothing of its own is yet.
    """

    def __init__(self, size: int) -> None:
        self.size, self.placings = size, 0
        self.layer = self.x = self.y = 0


class Atlas:
    """Its textures, and the copies that maps keep, together never take more than `memory` bytes."""

    def __init__(self, device: Device, format: AtlasFormat) -> None:
        self.format, self.memory, self.most_pages = format, 0, 0
        self._device, self._stride = device, 1 + format.has_glass
        self._tree = Quadtree()
        self._cells: dict[Piece, Cell] = {}
        self._used_in: dict[Piece, int] = {}
        self._copies: dict[Piece, GpuTexture] = {}
        self._frame = self._roomy_frames = 0
        self.uniforms: dict[str, Any] = {}

    @property
    def pages(self) -> int:
        return self._tree.pages

    def limit(self, memory: int, most_pages: int) -> None:
        self.memory, self.most_pages = memory, most_pages
        if self._copies and self._spare_bytes() < 0:
            for piece in list(self._copies):
                self._drop_copy(piece)
        if self.pages > most_pages:
            self.delete()

    def arrange(self, wanted: Sequence[Piece], room: float, ample: float) -> set[Piece]:
        """Give each piece a place, once a frame. Returns those whose place is new.

        Args:
            wanted: They must fit in `most_pages`.
            room: With fewer pages than this, it grows rather than take the place of an idle piece.
            ample: The pages that it then grows to.
        """
        self._frame += 1
        needed, pages = (min(max(math.ceil(n), 1), self.most_pages) for n in (room, ample))
        self._roomy_frames = self._roomy_frames + 1 if self._tree.pages > 2 * pages else 0
        if self._roomy_frames > _SHRINKING_FRAMES:
            self.delete()
        if not self._tree.pages:
            self._grow_to(pages)
        self._used_in.update(dict.fromkeys(wanted, self._frame))
        if all(map(self._cells.__contains__, wanted)):
            return set()
        placed = self._place(wanted, may_evict=self._tree.pages >= needed)
        if not all(map(self._cells.__contains__, wanted)):
            self._grow_to(pages)
            placed |= self._place(wanted, may_evict=True)
        return placed

    def holds(self, piece: Piece) -> bool:
        return piece in self._cells

    def release(self, piece: Piece) -> None:
        self._drop_copy(piece)
        self._used_in.pop(piece, None)
        if cell := self._cells.pop(piece, None):
            self._tree.give_back(cell)

    def target(self, piece: Piece, *, with_tints: bool = False, second: bool = False) -> Target:
        """What draws into a piece's depths, in its first layer or its `second`."""
        names = ("shadow_tints", "shadow_depths") if with_tints else ("shadow_depths",)
        whole = target_of(*((self.uniforms[name], piece.layer + second) for name in names))
        if piece.size == self.format.side:
            return whole
        return whole._replace(rect=(piece.x, piece.y, piece.size, piece.size), is_whole=False)

    def copy_for(self, piece: Piece) -> GpuTexture | None:
        """A texture in which a piece may keep some of its depths, if there is memory to spare."""
        if piece not in self._copies:
            size = piece.size**2 * texel_bytes(self.format.depth_bits, False)
            if self._spare_bytes() < size:
                for idle in [p for p in self._copies if self._used_in[p] != self._frame]:
                    self._drop_copy(idle)
            if self._spare_bytes() < size:
                return None
            format = _FORMATS[self.format.depth_bits]
            self._copies[piece] = GpuTexture(self._device, format, (piece.size, piece.size))
        return self._copies[piece]

    def delete(self) -> None:
        for resource in (*self._copies.values(), *self.uniforms.values()):
            resource.delete()
        self._tree, self._cells, self._copies, self.uniforms = Quadtree(), {}, {}, {}
        self._used_in = {p: frame for p, frame in self._used_in.items() if frame == self._frame}

    def _place(self, wanted: Sequence[Piece], may_evict: bool) -> set[Piece]:
        """The largest go first. Without `may_evict` it stops at the first that finds no cell."""
        side, order = self.format.side, count()
        placed: set[Piece] = set()
        missing = filterfalse(self._cells.__contains__, wanted)
        waiting = [(depth_for(piece.size, side), next(order), piece) for piece in missing]
        heapq.heapify(waiting)
        idle: list[Piece] | None = None
        while waiting:
            depth, _, piece = heapq.heappop(waiting)
            while (cell := self._tree.take(depth)) is None:
                if not may_evict:
                    return placed
                if idle is None:
                    idle = sorted(self._cells, key=self._used_in.__getitem__, reverse=True)
                    idle = [each for each in idle if self._used_in[each] != self._frame]
                if idle:
                    self.release(idle.pop())
                    continue
                for small in self._emptiest_cell(depth):
                    heapq.heappush(waiting, (self._cells[small].depth, next(order), small))
                    self._tree.give_back(self._cells.pop(small))
            self._cells[piece] = cell
            piece.x, piece.y = cell.column * side >> depth, cell.row * side >> depth
            piece.layer, piece.placings = cell.page * self._stride, piece.placings + 1
            placed.add(piece)
        return placed

    def _emptiest_cell(self, depth: int) -> list[Piece]:
        """The smaller pieces to move elsewhere, when what is free lies scattered."""
        smaller = {p: cell.ancestor(depth) for p, cell in self._cells.items() if cell.depth > depth}
        filled: Counter[Cell] = Counter()
        for piece, ancestor in smaller.items():
            filled[ancestor] += piece.size**2
        emptiest = min(filled, key=filled.__getitem__)
        return [piece for piece, ancestor in smaller.items() if ancestor == emptiest]

    def _spare_bytes(self) -> int:
        copies = sum(copy.nbytes for copy in self._copies.values())
        return self.memory - self._tree.pages * self.format.page_bytes - copies

    def _drop_copy(self, piece: Piece) -> None:
        if copy := self._copies.pop(piece, None):
            copy.delete()

    def _grow_to(self, pages: int) -> None:
        """The maps are carried over if both textures fit the budget at once."""
        if self._spare_bytes() < pages * self.format.page_bytes:
            self.delete()
        old, self.uniforms = self.uniforms, {}
        try:
            self._allocate(pages * self._stride)
            for name in old:
                for layer in range(old[name].layers):
                    source, target = (target_of((of[name], layer)) for of in (old, self.uniforms))
                    self._device.copy(source, target, depth=name == "shadow_depths")
        except GraphicsError:
            self.delete()
            raise
        finally:
            for resource in old.values():
                resource.delete()
        self._tree.grow_to(pages)

    def _allocate(self, layers: int) -> None:
        (side, bits, has_glass), device = self.format, self._device
        shape = side, side
        self.uniforms["shadow_depths"] = GpuTexture(device, _FORMATS[bits], shape, NEAREST, layers)
        if has_glass:
            self.uniforms["shadow_tints"] = GpuTexture(device, "rgba8", shape, LINEAR, layers)
