"""Sorts instances into draw calls. Things move far more often than their calls change."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..gpu.buffers import Ranges
from ..gpu.instanced import InstancedGeometry
from ..scene.instances import Instances
from ..scene.rows import Flags, Indices
from .arena import FORMATS
from .cluster_culling import LargeMeshes, worth_culling
from .pool import Pool

SHADED, OUTLINE, ADJACENCY = "shaded", "outline", "adjacency"  # what a list is drawn for

_CULLED, _MIRRORED, _UNSHADOWED, _CATCHER, _VARIANTS = 1, 2, 4, 8, 16
# Grouping by mesh undoes the order from near to far, so it is done within bands that end here.
_BANDS = (32,)
MERGED = 0  # the place in every list of slots that tells the shader to take the vertex's own


class Once(NamedTuple):
    """One call for the merged members in `part`, or for one member with its slot at `start`."""

    part: slice
    start: int
    ranges: Ranges


class Many(NamedTuple):
    """One instanced call."""

    first: int
    indices: int
    start: int
    times: int


class Bucket:
    """Instances that are drawn with one program and state.

    Attributes:
        style: An index among the styles; or among the outlines, where nothing is shaded.
        large: Its members whose clusters are worth culling, if any are.
    """

    def __init__(self, key: int, draws: list[Once | Many], large: LargeMeshes | None) -> None:
        key, variant = divmod(key, _VARIANTS)
        self.style, self.format = divmod(key, FORMATS)
        self.is_culled, self.is_mirrored = bool(variant & _CULLED), bool(variant & _MIRRORED)
        self.receives, self.is_catcher = not variant & _UNSHADOWED, bool(variant & _CATCHER)
        self.draws, self.large = draws, large

    def draw(self, geometry: InstancedGeometry, primitive: str, visible: Any = None) -> None:
        """`visible` gives the ranges that are left of a part, where clusters were culled."""
        for draw in self.draws:
            if isinstance(draw, Many):
                geometry.draw_many(primitive, *draw)
            else:
                ranges = visible(draw.part) if visible else draw.ranges
                geometry.draw_once(primitive, ranges, draw.start)


class DrawList(NamedTuple):
    buckets: list[Bucket]
    slots: NDArray[np.int32]


class DrawSorter:
    """Good until the instances' `restyled_at` or the pool's `placed_at` changes.

    Args:
        outline_of: Each style's index among the distinct outlines.
    """

    def __init__(self, instances: Instances, pool: Pool, outline_of: Indices) -> None:
        self._instances, self._pool, self._outline_of = instances, pool, outline_of
        self._lists: dict[Hashable, DrawList] = {}
        self._last_lists: dict[Hashable, DrawList] = {}

    def start_frame(self) -> None:
        """Forget what the last frame did not ask for."""
        self._lists, self._last_lists = {}, self._lists

    def list_for(self, selection: Indices, purpose: str, culled: Flags | None) -> DrawList:
        """Few calls that draw `selection`, in about its order within each bucket."""
        culled = None if culled is None else culled[selection]
        question = selection.tobytes(), purpose, None if culled is None else culled.tobytes()
        known = self._lists.get(question) or self._last_lists.get(question)
        found = self._lists[question] = known or self._sort(selection, purpose, culled)
        return found

    def _sort(self, selection: Indices, purpose: str, culled: Flags | None) -> DrawList:
        keys = self._keys(selection, purpose, culled)
        groups = [(int(keys[0]), selection)]
        if (keys != keys[0]).any():
            order = _stable_order(keys)
            keys, selection = keys[order], selection[order]
            groups = [(int(keys[a]), selection[a:b]) for a, b in pairwise(_run_starts(keys))]
        buckets, slots, start = [], [np.array([-1])], 1
        for key, members in groups:
            bucket, own_slots = self._bucket(key, members, purpose, start)
            buckets.append(bucket)
            slots.append(own_slots)
            start += len(own_slots)
        return DrawList(buckets, np.concatenate(slots, dtype=np.int32))

    def _keys(self, selection: Indices, purpose: str, culled: Flags | None) -> Indices:
        instances, formats = self._instances, list(self._pool.arenas)
        keys = np.full(len(selection), formats[0])
        if len(formats) > 1:
            keys = self._pool.places["format"][instances.nodes[selection]]
        if purpose == ADJACENCY:
            return keys * _VARIANTS
        if len(instances.styles) > 1:
            styles = instances.style_of[selection]
            keys += FORMATS * (styles if purpose == SHADED else self._outline_of[styles])
        variants = _MIRRORED * instances.is_mirrored[selection].view(np.uint8)
        if culled is not None:
            variants += _CULLED * culled.view(np.uint8)
        if purpose == SHADED:
            variants += _UNSHADOWED * (~instances.receives[selection]).view(np.uint8)
            variants += _CATCHER * instances.is_catcher[selection].view(np.uint8)
        return keys * _VARIANTS + variants

    def _bucket(
        self, key: int, members: Indices, purpose: str, start: int
    ) -> tuple[Bucket, Indices]:
        """Returns the slots that it needs too, which are to lie from `start` on."""
        instances, places = self._instances, self._pool.places
        is_merged = places["is_merged"][instances.nodes[members]]
        runs = [0, len(members)]
        if not (are_all_merged := is_merged.all()):
            order, runs = _by_mesh(instances.mesh_numbers[members], is_merged, purpose == SHADED)
            members, is_merged = members[order], is_merged[order]
        nodes = instances.nodes[members]
        firsts, counts = places["first_index"][nodes], instances.index_counts[members]
        large = None
        if purpose == ADJACENCY:
            firsts, counts = 2 * firsts, 2 * counts
        elif (is_large := worth_culling(instances, members, is_merged, runs)) is not None:
            large = LargeMeshes(instances, members, is_large, firsts, counts)

        def once(begin: int, end: int, slot_at: int) -> Once:
            return Once(slice(begin, end), slot_at, Ranges(firsts[begin:end], counts[begin:end]))

        draws: list[Once | Many] = []
        for begin, end in pairwise(runs):
            if is_merged[begin]:
                draws.append(once(begin, end, MERGED))
            elif large and large.is_large[begin]:
                draws += [once(at, at + 1, start + at) for at in range(begin, end)]
            else:
                draws.append(
                    Many(int(firsts[begin]), int(counts[begin]), start + begin, end - begin)
                )
        return Bucket(key, draws, large), places["slot"][nodes[:0] if are_all_merged else nodes]


def _by_mesh(meshes: Indices, is_merged: Flags, in_bands: bool) -> tuple[Indices, list[int]]:
    """An order in which instanced members follow the first of their mesh, and where runs start."""
    groups, places = meshes + 1, np.arange(len(meshes))
    kinds = int(groups.max()) + 1
    for band_end in _BANDS if in_bands else ():
        groups[band_end:] += kinds
    groups[is_merged] = 0
    firsts = np.empty(kinds * (len(_BANDS) + 1), np.int64)
    firsts[groups[::-1]] = places[::-1]
    order = _stable_order(np.where(is_merged, places, firsts[groups]))
    return order, _run_starts(groups[order])


def _stable_order(keys: Indices) -> Indices:
    """NumPy sorts 16-bit keys by radix, in linear time."""
    return (keys.astype(np.uint16) if keys.max() < 2**16 else keys).argsort(kind="stable")


def _run_starts(keys: Indices) -> list[int]:
    """Where each run of equal keys starts, and then where the last ends."""
    return [0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist(), len(keys)]
