"""Lists of different lengths, laid end to end in one array."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]


def starts_of(counts: Indices) -> Indices:
    return np.cumsum(counts) - counts


def runs(firsts: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """For each member of some runs of indices: which run it is in, and its index."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (firsts - starts_of(counts))[run]
