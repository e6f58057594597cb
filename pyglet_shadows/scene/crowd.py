"""Nodes that are moved together."""

from __future__ import annotations

import sys
from collections import deque
from itertools import repeat
from operator import setitem
from typing import Any

from ..geometry.projections import Floats
from .identity import are_same

Edge = dict[str, Any]


class Crowd:
    """Gives some edges of a scene graph the rows of one array as their matrices.

    Making an object for each row, and freeing the last ones, is half the cost of moving a crowd.
    So the array is written over while nobody else could tell, as NumPy does with temporaries.
    """

    def __init__(self, edges: list[Edge], stack: Floats) -> None:
        self.edges = edges
        self.stack = stack.copy()  # so that the caller's references are not among those counted
        self.matrices = list(self.stack)
        deque(map(setitem, edges, repeat("matrix"), self.matrices), maxlen=0)
        self._references = self._count_references()

    def is_private(self) -> bool:
        """Whether its edges still hold its matrices, and but for one reader's list, nobody else."""
        if not self._references:
            return False
        is_in_place = are_same(list(map(dict.get, self.edges, repeat("matrix"))), self.matrices)
        return is_in_place and self._count_references() == self._references + len(self.edges)

    def _count_references(self) -> int:
        """0 where the interpreter keeps no count. A slice of a row refers to the whole array."""
        if not hasattr(sys, "getrefcount"):
            return 0
        return sys.getrefcount(self.stack) + sum(map(sys.getrefcount, self.matrices))
