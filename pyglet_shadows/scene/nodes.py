"""What users set on nodes. It is kept here, so that their trimesh scene stays as it is."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from ..core import checks
from ..objects.material import Material
from .hierarchy import Hierarchy

T = TypeVar("T")

_DEFAULTS = {
    "visible": True,
    "casts_shadows": True,
    "receives_shadows": True,
    "shadow_catcher": False,
    "material": None,
}


class NodeSettings:
    """The settings by name, and as columns with the hierarchy's rows."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.versions = dict.fromkeys(_DEFAULTS, 0)
        self._hierarchy = hierarchy
        self._values: dict[str, dict[Hashable, Any]] = {key: {} for key in _DEFAULTS}
        self._columns: dict[str, NDArray[Any]] = {}
        self._shaped_at = -1

    def get(self, key: str, name: Hashable) -> Any:
        return self._values[key].get(name, _DEFAULTS[key])

    def set(self, key: str, name: Hashable, value: Any) -> None:
        if value is self.get(key, name):
            return
        self._values[key][name] = value
        self.versions[key] += 1
        row = self._hierarchy.rows.get(name)
        if row is not None and self._shaped_at == self._hierarchy.shaped_at:
            self._columns[key][row] = value

    def clear(self) -> None:
        for key in _DEFAULTS:
            self._values[key] = {}
            self.versions[key] += 1
        self._shaped_at = -1

    def flags(self, key: str) -> NDArray[np.bool_]:
        """For each row: a node that departs from the default takes its descendants along."""
        combine = np.logical_and if _DEFAULTS[key] else np.logical_or
        return self._hierarchy.inherit(self._column(key), combine)

    def materials(self) -> NDArray[Any]:
        """For each row: its own material, else that of its nearest ancestor, else None."""
        return self._hierarchy.inherit(
            self._column("material"), lambda above, own: np.where(own.astype(bool), own, above)
        )

    def _column(self, key: str) -> NDArray[Any]:
        if self._shaped_at != self._hierarchy.shaped_at:
            self._rebuild()
        return self._columns[key]

    def _rebuild(self) -> None:
        rows = self._hierarchy.rows
        for key, default in _DEFAULTS.items():
            kept = {name: value for name, value in self._values[key].items() if name in rows}
            self._values[key] = kept
            self._columns[key] = np.full(len(rows), default)
            self._columns[key][[rows[name] for name in kept]] = list(kept.values())
        self._shaped_at = self._hierarchy.shaped_at


class _NodeSetting(Generic[T]):
    def __init__(self, check: checks.Check[T]) -> None:
        self._check = check

    def __set_name__(self, owner: type, key: str) -> None:
        self._key = key

    @overload
    def __get__(self, node: None, owner: type) -> _NodeSetting[T]: ...
    @overload
    def __get__(self, node: Node, owner: type) -> T: ...
    def __get__(self, node: Node | None, owner: type) -> _NodeSetting[T] | T:
        return self if node is None else node._settings.get(self._key, node.name)

    def __set__(self, node: Node, value: T) -> None:
        node._settings.set(self._key, node.name, self._check(f"Node.{self._key}", value))


class Node:
    """A handle on one node of a graph's scene. A setting covers the node's descendants too.

    Attributes:
        visible: False hides the node and its shadow.
        casts_shadows: Whether it blocks light.
        receives_shadows: Whether shadows show on it.
        shadow_catcher: Show the background in its place, darkened by the shadows on it.
        material: A Material in place of the mesh's own. None: the parent's, or the mesh's.
    """

    __slots__ = ("_settings", "name")

    visible = _NodeSetting(checks.flag)
    casts_shadows = _NodeSetting(checks.flag)
    receives_shadows = _NodeSetting(checks.flag)
    shadow_catcher = _NodeSetting(checks.flag)
    material = _NodeSetting(checks.optional(checks.instance_of(Material)))

    def __init__(self, settings: NodeSettings, name: Hashable) -> None:
        self._settings, self.name = settings, name

    def __repr__(self) -> str:
        return f"Node({self.name!r})"
