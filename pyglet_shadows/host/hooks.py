"""Stepping into the calls of an object that is the game's, and out again without a trace."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

_ON_ASSIGNMENT = "_pyglet_shadows_on_assignment"


class Hooks:
    """Methods shadowed on one instance. Each hook is given the method that it shadows."""

    def __init__(self, owner: Any, **hooks: Callable[..., Any]) -> None:
        self._attributes = attributes = vars(owner)
        self._shadowed = {name: attributes[name] for name in hooks if name in attributes}
        self._mine = {name: partial(hook, getattr(owner, name)) for name, hook in hooks.items()}
        attributes.update(self._mine)

    def remove(self) -> None:
        for name, mine in self._mine.items():
            # If someone has wrapped a hook since, it stays, and must pass everything through.
            if self._attributes.get(name) is mine:
                del self._attributes[name]
                if name in self._shadowed:
                    self._attributes[name] = self._shadowed[name]


def watch_matrices(window: Any, callback: Callable[[], None] | None) -> None:
    """Call back after each assignment to `window.view` or `window.projection`. None stops it.

    An instance cannot shadow a property, so for that time the window belongs to a subclass.
    """
    vars(window).pop(_ON_ASSIGNMENT, None)
    if _ON_ASSIGNMENT in vars(type(window)):
        window.__class__ = type(window).__base__
    if callback:
        vars(window)[_ON_ASSIGNMENT] = callback
        if not hasattr(type(window), _ON_ASSIGNMENT):
            window.__class__ = _watched(window.__class__)


@cache
def _watched(base: type) -> type:
    def watched(plain: Any) -> property:
        def assign(window: Any, matrix: Any) -> None:
            plain.__set__(window, matrix)
            if callback := getattr(window, _ON_ASSIGNMENT):
                callback()

        return property(plain.__get__, assign)

    members = {name: watched(getattr(base, name)) for name in ("view", "projection")}
    return type(
        base.__name__, (base,), {"__module__": base.__module__, _ON_ASSIGNMENT: None, **members}
    )
