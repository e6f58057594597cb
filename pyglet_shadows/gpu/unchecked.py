"""pyglet's GL functions without the glGetError that it calls after each, which doubles their cost.

They are copies, so the game's own calls stay checked.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any


def unchecked(function: Any) -> Callable[..., Any]:
    if getattr(function, "errcheck", None):
        copy = ctypes.cast(function, type(function))
        copy.restype, copy.argtypes = function.restype, function.argtypes
        return copy
    return _linked_late(function) if hasattr(function, "ftype") else function


def _linked_late(proxy: Any) -> Callable[..., Any]:
    """On Windows, pyglet's proxy finds the driver's function only when it is first called."""
    linked: Callable[..., Any] | None = None

    def call(*arguments: Any) -> Any:
        nonlocal linked
        if linked:
            return linked(*arguments)
        result = proxy(*arguments)
        linked = unchecked(proxy.func)
        return result

    return call
