"""Comparing long lists of objects at the speed of comparing pointers."""

from __future__ import annotations

from operator import is_not
from typing import Any

_RUN = 512


def are_same(first: list[Any], second: list[Any]) -> bool:
    """True if nothing was replaced, or only by something equal. It may be False for equals.

    `==` on lists skips identical items without a call. Two different arrays make it raise.
    """
    try:
        return first == second
    except ValueError:
        return False


def replaced(new: list[Any], old: list[Any]) -> bytes:
    """For each item, 1 if it is another object. Runs with no such item are skipped whole."""
    runs = ((new[at : at + _RUN], old[at : at + _RUN]) for at in range(0, len(new), _RUN))
    return b"".join(bytes(len(a) if are_same(a, b) else map(is_not, a, b)) for a, b in runs)
