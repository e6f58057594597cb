"""Whether anything at all has changed in many dictionaries, far sooner than finding out what.

The time goes in waiting for memory, since a scene's dictionaries lie all over the heap. A glance
only reads them, and may raise a false alarm, such as for a key that it was not asked about.
"""

from __future__ import annotations

import ctypes
import gc
import sys
from collections import Counter
from collections.abc import Iterable
from itertools import compress
from operator import not_
from typing import Any

import numpy as np

from .identity import are_same

Holder = dict[str, Any]

_SMALL = 3
_WORD = 8
_VERSION_AT = object.__basicsize__ + _WORD  # in a dictionary: past its header and its length


def _distinct(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple({id(item): item for item in items}.values())


def _is_listable(holder: Holder) -> bool:
    """From Python 3.13, the values of an object's `vars` may count as the object's own."""
    return len(holder) <= _SMALL and len(gc.get_referents(holder)) >= len(holder)


class ValueGlance:
    """Compares the values by identity, which any Python can do.

    The garbage collector lists a small dictionary's values faster than two keys are looked up.
    It does not tell their keys, so in those a value that is merely renamed goes unseen.
    """

    def __init__(self, holders: list[Holder], keys: list[str]) -> None:
        asked = Counter(map(id, holders))
        is_listed = [asked[id(holder)] > 1 and _is_listable(holder) for holder in holders]
        self._listed = _distinct(compress(holders, is_listed))
        self._holders = list(compress(holders, map(not_, is_listed)))
        self._keys = list(compress(keys, map(not_, is_listed)))
        self._seen = self._look()
        self._involved = list(_distinct([*holders, *self._seen[0], *self._seen[1]]))

    def is_unchanged(self) -> bool:
        self._involved.copy()  # a loop this tight fetches many objects from memory at once
        return are_same(self._look(), self._seen)

    def _look(self) -> list[list[Any]]:
        return [gc.get_referents(*self._listed), list(map(dict.get, self._holders, self._keys))]


class VersionGlance:
    """Compares the version that CPython, up to 3.12, gives a dictionary on each edit (PEP 509).

    Python has no name for it, so it is read where it lies. That is several times as fast.
    """

    def __init__(self, holders: list[Holder]) -> None:
        self._holders = _distinct(holders)  # which keeps every address that is read alive
        addresses = np.array(list(map(id, self._holders)), np.int64) + _VERSION_AT
        first = int(addresses.min())
        self._words = (addresses - first) // _WORD
        self._memory = _Memory(first, int(self._words.max()) + 1)
        self._seen = self._look()

    def is_unchanged(self) -> bool:
        return self._look() == self._seen

    def _look(self) -> bytes:
        return np.asarray(self._memory)[self._words].tobytes()


class _Memory:
    """Words that NumPy may read. It is no array, since a debugger would read all of one."""

    def __init__(self, address: int, words: int) -> None:
        layout = {"version": 3, "typestr": np.dtype(np.uint64).str, "shape": (words,)}
        self.__array_interface__ = {**layout, "data": (address, True)}


HAS_VERSIONS = (
    sys.implementation.name == "cpython"
    and sys.version_info < (3, 13)
    and ctypes.sizeof(ctypes.c_void_p) == _WORD
)
Glance = ValueGlance | VersionGlance


def glance_at(holders: list[Holder], keys: list[str]) -> Glance:
    """One that notices when any `holders[i][keys[i]]` is replaced. A missing key counts as None."""
    return VersionGlance(holders) if HAS_VERSIONS and holders else ValueGlance(holders, keys)
