"""64-bit hashes of array rows, for telling equal from unequal without sorting."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]


def scramble(values: Hashes) -> Hashes:
    """Spread every bit over all the others (the finaliser of Steele's SplitMix64)."""
    x = values + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@cache
def _multipliers(count: int) -> Hashes:
    return scramble(np.arange(count, dtype=np.uint64))


def hash_rows(rows: NDArray[Any], salts: Any = 0) -> Hashes:
    """One hash for the bits of each row of a 2D array, and that row's salt."""
    # In 32-bit words, so that a sign bit is not multiplied off the top.
    words = np.ascontiguousarray(rows).view(np.uint32).astype(np.uint64)
    return scramble(np.einsum("ij,j", words, _multipliers(words.shape[1])) + salts)
