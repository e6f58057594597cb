"""What a pass keeps from one frame to the next."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

from .device import Device

T = TypeVar("T")

_IDLE_FRAMES = 120  # long enough that something which comes and goes is not made each time


@dataclass
class _Entry:
    value: Any
    recipe: tuple[Any, ...]
    idle: int = 0


class ResourceCache:
    """Objects that live while they are asked for, so that no pass has to free anything."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._entries: dict[Hashable, _Entry] = {}

    def keep(self, key: Hashable, make: Callable[..., T], *arguments: Any) -> T:
        """`make(device, *arguments)`, made once, and again whenever the arguments change.

        If the object has a `delete` method, that is called when it is let go.
        """
        entry = self._entries.get(key)
        if entry is None or entry.recipe != (make, arguments):
            self._release(key)
            entry = self._entries[key] = _Entry(self._make(make, arguments), (make, arguments))
        entry.idle = 0
        return entry.value

    def age(self) -> None:
        """End a frame: let go of what has not been asked for in a while."""
        for key, entry in list(self._entries.items()):
            entry.idle += 1
            if entry.idle > _IDLE_FRAMES:
                self._release(key)

    def delete(self) -> None:
        for key in list(self._entries):
            self._release(key)

    def _make(self, make: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        """If it fails half way, as for want of memory, what it has made so far is freed."""
        resources = self._device.resources
        before = set(resources)
        try:
            return make(self._device, *arguments)
        except Exception:
            while orphans := resources - before:
                orphans.pop().delete()
            raise

    def _release(self, key: Hashable) -> None:
        entry = self._entries.pop(key, None)
        if entry and hasattr(entry.value, "delete"):
            entry.value.delete()
