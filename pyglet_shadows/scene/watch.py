"""Noticing edits to trimesh geometry, without hashing every mesh in every frame.

trimesh replaces an array when it is assigned, and marks it dirty when it is edited in place. Both
show as another object under some key of some dictionary, and thousands of such places can be
compared by identity in C. Only where one differs is the geometry hashed, to see if it matters.
"""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, compress, count
from operator import is_not, ne
from typing import Any

import numpy as np
from trimesh.caching import TrackedArray
from trimesh.visual import TextureVisuals

from .identity import are_same

_SMALL = 3
_COLORS = ("vertex_colors", "face_colors")
_PBR_FIELDS = (
    *("baseColorFactor", "metallicFactor", "roughnessFactor", "emissiveFactor"),
    *("baseColorTexture", "metallicRoughnessTexture", "emissiveTexture", "normalTexture"),
    *("alphaMode", "alphaCutoff", "doubleSided"),
)
_Place = tuple[dict[str, Any], str]


class Watch:
    """One geometry's `content`, and the places at which a change to it would show."""

    def __init__(self, geometry: Any) -> None:
        self.geometry = geometry
        self._places: list[_Place] = []
        self.untracked: list[np.ndarray] = []  # small arrays that do not report edits
        self._held: list[Any] = []  # keeps the ids in `content` from being used again
        self.content = tuple(self._walk())
        self.holders = [holder for holder, _ in self._places]
        self.keys = [key for _, key in self._places]
        self.values = list(map(dict.get, self.holders, self.keys))
        self.untracked_bytes = [array.tobytes() for array in self.untracked]

    def _walk(self) -> Iterator[Hashable]:
        geometry = self.geometry
        if not hasattr(geometry, "faces"):
            yield from self._walk_points_or_path()
            return
        # A primitive stores its radius or its extents there instead.
        for key in dict.fromkeys(["vertices", "faces", *geometry._data.data]):
            yield self._value(geometry._data.data, key)
        self._places.append((vars(geometry._cache), "cache"))
        normals = self._look(geometry._cache.cache, "vertex_normals")
        self._held.append(normals)
        yield id(normals)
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
        for key in ("uv", "color"):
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
        self._places.append((holder, key))
        return holder.get(key)

    def _value(self, holder: dict[str, Any], key: str) -> Hashable:
        """Watch one value, and return something that is equal while it is unchanged."""
        value = self._look(holder, key)
        if isinstance(value, TrackedArray):
            # Whoever hashes the array first clears the mark, so the hash is watched too.
            self._places += [(vars(value), "_dirty_hash"), (vars(value), "_hashed")]
            return value.shape, value.__hash__()
        if isinstance(value, np.ndarray):
            self.untracked.append(value)
            return value.tobytes()
        if value is None or isinstance(value, (str, int, float)):
            return value
        self._held.append(value)
        return id(value)


class _Glance:
    """Whether anything at all has changed at some places, in half the time of finding out what.

    The garbage collector lists a small dictionary's values faster than one key is looked up.
    """

    def __init__(self, holders: list[dict[str, Any]], keys: list[str]) -> None:
        is_large = [len(holder) > _SMALL for holder in holders]
        self._holders, self._keys = (
            list(compress(holders, is_large)),
            list(compress(keys, is_large)),
        )
        self._small = list({id(each): each for each in holders if len(each) <= _SMALL}.values())
        self._seen = self._look()

    def is_unchanged(self) -> bool:
        return are_same(self._look(), self._seen)

    def _look(self) -> list[list[Any]]:
        return [gc.get_referents(*self._small), list(map(dict.get, self._holders, self._keys))]


class WatchList:
    """Many watches, laid end to end for scanning."""

    def __init__(self, watches: list[Watch]) -> None:
        def joined(field: str) -> list[Any]:
            return list(chain.from_iterable(getattr(watch, field) for watch in watches))

        self.watches = watches
        self._glance: _Glance | None = None
        self._holders, self._keys, self._values = map(joined, ("holders", "keys", "values"))
        self._untracked, self._bytes = map(joined, ("untracked", "untracked_bytes"))
        self._place_ends = np.cumsum([len(watch.keys) for watch in watches])
        self._untracked_ends = np.cumsum([len(watch.untracked) for watch in watches])

    def suspects(self) -> list[int]:
        """The indices of the watches whose geometry may have changed."""
        replaced: Iterable[bool] = ()
        if not (self._glance and self._glance.is_unchanged()):
            replaced = map(is_not, map(dict.get, self._holders, self._keys), self._values)
            self._glance = None
        edited = map(ne, map(np.ndarray.tobytes, self._untracked), self._bytes)
        found: set[int] = set()
        for differs, ends in ((replaced, self._place_ends), (edited, self._untracked_ends)):
            if positions := list(compress(count(), differs)):
                found.update(np.searchsorted(ends, positions, "right").tolist())
        if not (found or self._glance):
            self._glance = _Glance(self._holders, self._keys)
        return sorted(found)

    def replace(self, index: int, watch: Watch) -> None:
        old, self.watches[index], self._glance = self.watches[index], watch, None
        end = self._place_ends[index]
        span = slice(end - len(old.keys), end)
        self._holders[span], self._keys[span] = watch.holders, watch.keys
        self._values[span] = watch.values
        self._place_ends[index:] += len(watch.keys) - len(old.keys)
        end = self._untracked_ends[index]
        span = slice(end - len(old.untracked), end)
        self._untracked[span], self._bytes[span] = watch.untracked, watch.untracked_bytes
        self._untracked_ends[index:] += len(watch.untracked) - len(old.untracked)
