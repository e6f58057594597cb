"""Comparing long lists of objects at the speed of comparing pointers."""

from __future__ import annotations

from typing import Any


def are_same(first: list[Any], second: list[Any]) -> bool:
    """True if nothing was replaced, or only by something equal. It may be False for equals.

    `==` on lists skips identical items without a call. Two different arrays make it raise.
    """
    try:
        return first == second
    except ValueError:
        return False
