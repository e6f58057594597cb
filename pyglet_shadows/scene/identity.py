"""Comparing long lists of objects at the speed of comparing pointers."""

from __future__ import annotations

from operator import is_not
from typing import Any

import numpy as np

from .rows import Indices

UNREAD = object()  # in a list of what was last seen: something that is yet to be looked at

_RUN = 512


def are_same(first: list[Any], second: list[Any]) -> bool:
    """True if nothing was replaced, or only by something equal. It may be False for equals.

    `==` on lists skips identical items without a call. Two different arrays make it raise.
    """
    try:
        return first == second
    except ValueError:
        return False


def same_start(first: list[Any], second: list[Any]) -> int:
    """A length up to which two lists are the same; 0 unless they differ near their ends alone.

    That is where short-lived things are. Slicing visits every item in memory, and comparing whole
    lists does not, so their ends are cut off for a moment.
    """
    length = min(len(first), len(second)) - _RUN // 2
    if length <= 0:
        return 0
    ends = first[length:], second[length:]
    try:
        del first[length:], second[length:]
        return length if are_same(first, second) else 0
    finally:
        first += ends[0]
        second += ends[1]


def replaced(new: list[Any], old: list[Any]) -> Indices:
    """Where two lists of one length hold different objects. Equal runs are skipped whole."""
    start = same_start(new, old)
    runs = ((new[at : at + _RUN], old[at : at + _RUN]) for at in range(start, len(new), _RUN))
    marks = b"".join(bytes(len(a) if are_same(a, b) else map(is_not, a, b)) for a, b in runs)
    return np.frombuffer(marks, bool).nonzero()[0] + start


def deleted(old: list[Any], new: list[Any]) -> list[int]:
    """Which of a dictionary's `old` keys to leave out, so that the rest begin its `new` ones.

    A dictionary keeps its order and grows at its end, so these are the keys that were deleted,
    though some may have come back. Python runs for them, and for every few hundred others.
    """
    gone: list[int] = []
    at, step = same_start(old, new), _RUN
    while at < len(old):
        run, start = old[at : at + step], at - len(gone)
        if run == new[start : start + len(run)]:
            at, step = at + step, min(4 * step, _RUN)
        elif step > 1:
            step = max(step // 8, 1)
        else:
            gone.append(at)
            at += 1
    return gone


def align(values: list[Any], gone: list[int], length: int) -> None:
    """Make a list that went with the old keys go with the `length` new ones."""
    if len(gone) > _RUN:
        skipped = set(gone)
        values[:] = [value for at, value in enumerate(values) if at not in skipped]
    else:
        for at in reversed(gone):
            del values[at]
    values += [UNREAD] * (length - len(values))
