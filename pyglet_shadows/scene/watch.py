"""Noticing edits to trimesh geometry, without hashing every mesh in every frame.

trimesh replaces an array when it is assigned, and marks it dirty when it is edited in place. Both
show as another object under some key of some dictionary, and `map` looks at thousands of such
places in C. Only where one differs is the geometry hashed, to see if it matters.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter, is_not
from typing import Any

import numpy as np
from trimesh.caching import TrackedArray
from trimesh.visual import TextureVisuals

from .identity import are_same

_BLOCK = 64
_COLORS = ("vertex_colors", "face_colors")
_PBR_FIELDS = (
    *("baseColorFactor", "metallicFactor", "roughnessFactor", "emissiveFactor"),
    *("baseColorTexture", "metallicRoughnessTexture", "emissiveTexture", "normalTexture"),
    *("occlusionTexture", "alphaMode", "alphaCutoff", "doubleSided"),
)


@dataclass(frozen=True)
class Content:
    """Equal while a geometry is unchanged. It does not keep the geometry alive."""

    shape: tuple[Hashable, ...]  # its vertices and normals
    rest: tuple[Hashable, ...]
    held: list[Any] = field(compare=False)  # keeps the ids in both from being used again


class Watch:
    """One geometry's `content`, and the places at which a change to it would show."""

    def __init__(self, geometry: Any) -> None:
        self.geometry = geometry
        self.holders: list[dict[str, Any]] = []  # a place is one of these, and its key
        self.keys: list[str] = []
        self.untracked: list[np.ndarray] = []  # small arrays that do not report edits
        self._held: list[Any] = []
        shape = tuple(self._walk_shape())
        self.content = Content(shape, tuple(self._walk()), self._held)
        self.values = list(map(dict.get, self.holders, self.keys))
        self.untracked_bytes = [array.tobytes() for array in self.untracked]

    def is_disturbed(self) -> bool:
        """Whether any place holds something else by now, though perhaps something equal."""
        is_replaced = any(map(is_not, map(dict.get, self.holders, self.keys), self.values))
        return is_replaced or list(map(np.ndarray.tobytes, self.untracked)) != self.untracked_bytes

    def _walk_shape(self) -> Iterator[Hashable]:
        geometry = self.geometry
        if hasattr(geometry, "faces"):
            yield self._value(geometry._data.data, "vertices")
            self._look(vars(geometry._cache), "cache")
            normals = self._look(geometry._cache.cache, "vertex_normals")
            self._held.append(normals)
            yield id(normals)

    def _walk(self) -> Iterator[Hashable]:
        geometry = self.geometry
        if not hasattr(geometry, "faces"):
            yield from self._walk_points_or_path()
            return
        # A primitive stores its radius or its extents there instead.
        for key in dict.fromkeys(["faces", *geometry._data.data]):
            if key != "vertices":
                yield self._value(geometry._data.data, key)
        yield np.shape(geometry._data.data.get("vertices"))
        yield self._value(self._look(vars(geometry), "metadata"), "flat_shading")
        visual = self._look(vars(geometry), "_visual")
        if isinstance(visual, TextureVisuals):
            yield from self._walk_material(visual)
            yield self._value(geometry.vertex_attributes, "color")
            yield self._value(geometry.face_attributes, "color")
        elif visual is not None:
            kind = visual.kind  # this also adopts default colours that were edited in place
            stored = self._look(vars(visual._data), "data")
            derived = self._look(vars(visual._cache), "cache")
            yield kind
            yield self._value(geometry.vertex_attributes, "uv")
            for key in _COLORS:
                yield self._value(stored, key)
                self._value(derived, key)

    def _walk_material(self, visual: Any) -> Iterator[Hashable]:
        for key in ("uv", "color", "uv2", "tangent"):
            yield self._value(visual.vertex_attributes.data, key)
        yield self._value(vars(visual), "face_materials")
        material = self._look(vars(visual), "material")
        for member in getattr(material, "materials", [material]):
            fields = getattr(member, "__dict__", {})
            yield type(member).__name__
            for key in dict.fromkeys([*fields, "_glossiness"]):
                yield self._value(fields, key)
            for key in _PBR_FIELDS if "_data" in fields else ():
                yield self._value(fields["_data"], key)
            for key in dict.fromkeys([*fields["kwargs"], "d"]) if "kwargs" in fields else ():
                yield self._value(fields["kwargs"], key)

    def _walk_points_or_path(self) -> Iterator[Hashable]:
        geometry = self.geometry
        if hasattr(geometry, "entities"):
            yield self._value(vars(geometry), "_vertices")
            for entity in self._look(vars(geometry), "_entities"):
                yield self._value(vars(entity), "points")
                yield self._value(vars(entity), "color")
        elif hasattr(geometry, "vertices"):
            yield self._value(geometry._data.data, "vertices")
            visual = self._look(vars(geometry), "visual")
            yield self._value(getattr(visual, "__dict__", {}), "_colors")

    def _look(self, holder: dict[str, Any], key: str) -> Any:
        self.holders.append(holder)
        self.keys.append(key)
        return holder.get(key)

    def _value(self, holder: dict[str, Any], key: str) -> Hashable:
        """Watch one value, and return something that is equal while it is unchanged."""
        value = self._look(holder, key)
        if isinstance(value, TrackedArray):
            # Whoever hashes the array first clears the mark, so the hash is watched too.
            self.holders += [vars(value)] * 2
            self.keys += "_dirty_hash", "_hashed"
            return value.shape, value.__hash__()
        if isinstance(value, np.ndarray):
            self.untracked.append(value)
            return value.tobytes()
        if value is None or isinstance(value, (str, int, float)):
            return value
        self._held.append(value)
        return id(value)


class _Block:
    """Some watches that are looked over together, and singly only where something differs."""

    def __init__(self) -> None:
        self.watches: dict[int, Watch] = {}
        self.is_stale = True

    def suspects(self) -> list[int]:
        if self.is_stale:
            self._gather()
        self._involved.copy()  # the time goes in waiting for memory, and this fetches much at once
        is_calm = are_same(list(map(dict.get, self._holders, self._keys)), self._values)
        if is_calm and list(map(np.ndarray.tobytes, self._untracked)) == self._bytes:
            return []
        return [number for number, watch in self.watches.items() if watch.is_disturbed()]

    def _gather(self) -> None:
        def joined(field: str) -> list[Any]:
            return list(chain.from_iterable(map(attrgetter(field), self.watches.values())))

        holders, keys, values = joined("holders"), joined("keys"), joined("values")
        # Each watch's first place, then each one's second: objects of a kind lie together.
        lengths = np.array([len(watch.keys) for watch in self.watches.values()])
        turns = np.arange(len(keys)) - (lengths.cumsum() - lengths).repeat(lengths)
        order = turns.argsort(kind="stable").tolist()
        self._holders, self._keys, self._values = (
            list(map(items.__getitem__, order)) for items in (holders, keys, values)
        )
        involved = self._holders + self._values
        self._involved = list(dict(zip(map(id, involved), involved, strict=True)).values())
        self._untracked, self._bytes = joined("untracked"), joined("untracked_bytes")
        self.is_stale = False


class WatchList:
    """Many watches, each under a small number."""

    def __init__(self) -> None:
        self._blocks: dict[int, _Block] = {}

    def suspects(self) -> list[int]:
        """Those whose geometry may have changed, until they are replaced."""
        return [number for block in self._blocks.values() for number in block.suspects()]

    def put(self, number: int, watch: Watch) -> None:
        block = self._blocks.setdefault(number // _BLOCK, _Block())
        block.watches[number], block.is_stale = watch, True

    def discard(self, number: int) -> None:
        block = self._blocks.get(number // _BLOCK)
        if block and block.watches.pop(number, None):
            block.is_stale = True
            if not block.watches:
                del self._blocks[number // _BLOCK]
