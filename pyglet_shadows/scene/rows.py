"""Rows of large arrays."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

ALL = slice(None)
NO_ROWS: Indices = np.empty(0, np.int64)


def put_rows(array: NDArray[Any], rows: Indices | slice, values: NDArray[Any]) -> None:
    """`array[rows] = values`, for an array in C order. It is thrice as fast, each row one item."""
    if len(values) < 64:
        array[rows] = values
        return
    width = math.prod(array.shape[1:])
    row = np.dtype((np.void, width * array.itemsize))
    items = np.ascontiguousarray(values, array.dtype).reshape(-1, width).view(row)
    array.reshape(-1, width).view(row)[:, 0][rows] = items[:, 0]


def grown(array: NDArray[Any], length: int, fill: Any) -> NDArray[Any]:
    """The array itself if it has `length` rows, or else a copy with `fill` in the new ones."""
    if len(array) >= length:
        return array
    result = np.empty((length, *array.shape[1:]), array.dtype)
    result[: len(array)], result[len(array) :] = array, fill
    return result


def objects(items: Iterable[Any]) -> NDArray[Any]:
    """An array of the items themselves, even where they are sequences."""
    return np.fromiter(items, object)


def looked_up(numbers: Mapping[Any, int], keys: Iterable[Hashable], missing: int = -1) -> Indices:
    return np.fromiter(map(numbers.get, keys, repeat(missing)), np.int64)


def picked(items: list[Any], rows: Indices) -> list[Any]:
    """The items at some sorted places."""
    if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
        return items[rows[0] : rows[-1] + 1]
    return list(map(items.__getitem__, rows.tolist()))


def marked(rows: Indices | list[int], length: int) -> Flags:
    flags = np.zeros(length, bool)
    flags[rows] = True
    return flags


def union(parts: list[Indices], length: int) -> Indices:
    """Of sorted sets of rows, in an array of that length."""
    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return parts[0] if parts else NO_ROWS
    return marked(np.concatenate(parts), length).nonzero()[0]


class FreeList:
    """Hands out small numbers, and those that were given back first. All are below `end`."""

    def __init__(self) -> None:
        self.end = 0
        self._free: list[int] = []

    def take(self, count: int) -> list[int]:
        kept = max(len(self._free) - count, 0)
        numbers, self._free[kept:] = self._free[kept:], []
        start, self.end = self.end, self.end + count - len(numbers)
        return [*numbers, *range(start, self.end)]

    def give_back(self, numbers: Iterable[int]) -> None:
        self._free += numbers
