"""Hands out square cells of square pages, by halving: a buddy allocator in two dimensions."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple


class Cell(NamedTuple):
    """One of the 2^depth by 2^depth squares of a page."""

    depth: int
    page: int
    row: int
    column: int

    def ancestor(self, depth: int) -> Cell:
        steps = self.depth - depth
        return Cell(depth, self.page, self.row >> steps, self.column >> steps)

    def quarters(self) -> list[Cell]:
        depth, page, row, column = self
        return [Cell(depth + 1, page, 2 * row + i // 2, 2 * column + i % 2) for i in range(4)]


def depth_for(size: int, page: int) -> int:
    """The depth of the smallest cell that holds `size` texels a side."""
    return (page // size).bit_length() - 1


class Quadtree:
    def __init__(self) -> None:
        self.pages = 0
        self._free: defaultdict[int, set[Cell]] = defaultdict(set)

    def grow_to(self, pages: int) -> None:
        self._free[0].update(Cell(0, page, 0, 0) for page in range(self.pages, pages))
        self.pages = pages

    def take(self, depth: int) -> Cell | None:
        """A free cell, cut from the smallest one that will do. None if there is none."""
        free = next(filter(None, map(self._free.get, range(depth, -1, -1))), None)
        if free is None:
            return None
        cell = min(free)
        free.remove(cell)
        while cell.depth < depth:
            cell, *others = cell.quarters()
            self._free[cell.depth].update(others)
        return cell

    def give_back(self, cell: Cell) -> None:
        while cell.depth:
            parent, free = cell.ancestor(cell.depth - 1), self._free[cell.depth]
            siblings = set(parent.quarters()) - {cell}
            if not siblings <= free:
                break
            free -= siblings
            cell = parent
        self._free[cell.depth].add(cell)
