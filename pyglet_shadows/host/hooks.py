"""Stepping into the calls of an object that is the game's, and out again without a trace."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any


class Hooks:
    """Methods shadowed on one instance. A hook is given the method, and then all its arguments."""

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
