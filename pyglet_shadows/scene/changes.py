"""A short memory of which instances changed, for whoever keeps work from earlier frames."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from ..geometry.boxes import Boxes
from .rows import Flags, Indices

_KEPT = 8


class Change(NamedTuple):
    """The rows that one version changed, and how they were before it."""

    rows: Indices | slice
    boxes: Boxes
    casts: Flags
    is_restamped: Flags  # whether the change bears on its shadow


class ChangeLog:
    def __init__(self) -> None:
        self._changes: deque[Change] = deque(maxlen=_KEPT)
        self._version = 0  # of the last

    def add(self, version: int, change: Change) -> None:
        if version != self._version + 1:
            self._changes.clear()
        self._changes.append(change)
        self._version = version

    def between(self, old: int, new: int) -> list[Change] | None:
        """All that led from one version to another, or None if some of it is not known."""
        if old == new:
            return []
        if new != self._version or not 0 < new - old <= len(self._changes):
            return None
        return list(self._changes)[old - new :]
