"""Which row each drawn node has among the instances."""

from __future__ import annotations

import numpy as np

from .rows import NO_ROWS, Flags, Indices, grown, union

_SPARE_SHARE, _LEAST_SPARE = 16, 64


class Listing:
    """Rows keep the order of trimesh's nodes, so ties in depth fall as in a fresh graph's frame.

    A node that goes leaves its row vacant, and one that comes takes a spare row at the end. All
    rows are numbered anew only when the spare ones run out, or most are vacant.

    Attributes:
        nodes: For each row, its node's in the hierarchy. −1 is vacant.
        row_of: The reverse.
    """

    def __init__(self) -> None:
        self.nodes = self.row_of = NO_ROWS
        self._born = np.zeros(1, np.int64)  # of each row's node; and one more, for −1
        self._end = self._occupied = self._last_born = 0

    def update(
        self, nodes: Indices, is_drawn: Flags, born: Indices
    ) -> tuple[Indices, Indices | None]:
        """Take in whether some nodes have anything to draw. `born` is the hierarchy's.

        Returns the rows that are affected; and if all were renumbered, each one's old row or −1.
        """
        self.row_of = grown(self.row_of, len(born), -1)
        rows = self.row_of[nodes]
        stays = is_drawn & (self._born[rows] == born[nodes])
        leaves = (rows >= 0) & ~stays
        self.nodes[rows[leaves]] = self.row_of[nodes[leaves]] = -1
        coming = nodes[is_drawn & ~stays]
        coming = coming[born[coming].argsort()]
        self._occupied += len(coming) - int(leaves.sum())
        end = self._end + len(coming)
        is_in_order = not len(coming) or born[coming[0]] > self._last_born
        is_sparse = len(self.nodes) > 2 * (self._occupied + _LEAST_SPARE) * bool(self._occupied)
        if end > len(self.nodes) or is_sparse or not is_in_order:
            has_grown = len(coming) and len(self.nodes)  # and so it will again
            spare = self._occupied // _SPARE_SHARE + _LEAST_SPARE if has_grown else 0
            old_rows = self.renumber(born, coming, spare)
            return np.sort(self.row_of[nodes[is_drawn]]), old_rows
        new_rows = np.arange(self._end, end)
        self.nodes[new_rows], self.row_of[coming] = coming, new_rows
        self._born[new_rows], self._end = born[coming], end
        self._last_born = born[coming[-1]] if len(coming) else self._last_born
        return union([np.sort(rows[rows >= 0]), new_rows], len(self.nodes)), None

    def renumber(self, born: Indices, coming: Indices = NO_ROWS, spare: int = 0) -> Indices:
        """Close the gaps. Returns each row's old one, or −1."""
        nodes = np.concatenate([self.nodes[self.nodes >= 0], coming])
        nodes = nodes[born[nodes].argsort(kind="stable")]
        self.nodes, self._end = grown(nodes, len(nodes) + spare, -1), len(nodes)
        old_rows = self.row_of[self.nodes]
        self.row_of[nodes] = np.arange(len(nodes))
        self._born = np.append(born[self.nodes], 0)
        self._last_born = self._born.max()
        return old_rows
