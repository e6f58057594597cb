"""Sorts instances into draw calls. Things move far more often than their calls change."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..gpu.buffers import Ranges
from ..gpu.instanced import InstancedGeometry
from ..scene.instances import Instances
from ..scene.rows import ALL, NO_ROWS, Flags, Indices
from .arena import FORMATS
from .cluster_culling import LargeMeshes, worth_culling
from .pool import Pool

SHADED, OUTLINE, ADJACENCY = "shaded", "outline", "adjacency"  # what a list is drawn for

_CULLED, _MIRRORED, _UNSHADOWED, _CATCHER, _VARIANTS = 1, 2, 4, 8, 16
# Grouping by mesh undoes the order from near to far, so this many of the nearest go apart.
_NEAR_BAND = 16
MERGED = 0  # the place in every list of slots that tells the shader to take the vertex's own


class Once(NamedTuple):
    """One call for the merged members in `part`, or for one member with its slot at `start`."""

    part: slice
    start: int
    ranges: Ranges | None  # None where clusters are culled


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
                geometry.draw_once(primitive, draw.ranges or visible(draw.part), draw.start)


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
        self._has_clusters = instances.cluster_counts.any()
        self._lists: dict[Hashable, DrawList] = {}
        self._last_lists: dict[Hashable, DrawList] = {}

    def start_frame(self) -> None:
        """Forget what the last frame did not ask for."""
        self._lists, self._last_lists = {}, self._lists

    def list_for(self, selection: Indices, purpose: str, culled: Flags | None) -> DrawList:
        """Few calls that draw `selection`, in about its order within each bucket."""
        culled = None if culled is None else culled.take(selection)
        question = selection.tobytes(), purpose, None if culled is None else culled.tobytes()
        known = self._lists.get(question) or self._last_lists.get(question)
        found = self._lists[question] = known or self._sort(selection, purpose, culled)
        return found

    def _sort(self, selection: Indices, purpose: str, culled: Flags | None) -> DrawList:
        keys = self._keys(selection, purpose, culled)
        groups = [(int(keys[0]), selection)]
        if (keys != keys[0]).any():
            order, starts = _grouped(keys)
            groups = [(int(keys[order[a]]), selection[order[a:b]]) for a, b in pairwise(starts)]
        buckets, slots, start = [], [np.array([-1])], 1
        for key, members in groups:
            bucket, own_slots = self._bucket(key, members, purpose, start)
            buckets.append(bucket)
            slots.append(own_slots)
            start += len(own_slots)
        return DrawList(buckets, np.concatenate(slots, dtype=np.int32))

    def _keys(self, selection: Indices, purpose: str, culled: Flags | None) -> NDArray[Any]:
        """Equal for members of one bucket. They are bytes, in a scene of one style and format."""
        instances, formats = self._instances, list(self._pool.arenas)
        keys: NDArray[Any] = np.zeros(len(selection), np.uint8)
        if purpose != ADJACENCY:
            keys = (self._shaded_variants if purpose == SHADED else self._variants).take(selection)
            if culled is not None:
                keys += _CULLED * culled.view(np.uint8)
            if len(instances.styles) > 1:
                styles = instances.style_of[selection]
                styles = styles if purpose == SHADED else self._outline_of[styles]
                keys = keys + styles * (FORMATS * _VARIANTS)
        if formats != [0]:
            keys = keys + self._pool.places["format"][instances.nodes[selection]] * _VARIANTS
        return keys

    @cached_property
    def _variants(self) -> NDArray[np.uint8]:
        return _MIRRORED * self._instances.is_mirrored.view(np.uint8)

    @cached_property
    def _shaded_variants(self) -> NDArray[np.uint8]:
        unshadowed = _UNSHADOWED * (~self._instances.receives).view(np.uint8)
        return self._variants + unshadowed + _CATCHER * self._instances.is_catcher.view(np.uint8)

    def _bucket(self, key: int, members: Indices, purpose: str, start: int) -> tuple[Bucket, Any]:
        """Returns the slots that it needs too, which are to lie from `start` on."""
        instances, pool = self._instances, self._pool
        nodes = instances.nodes.take(members)
        groups = pool.groups.take(nodes)
        runs, merged, slots = [(0, len(members))], len(members), NO_ROWS
        if groups.any():
            order, runs, merged = _by_mesh(groups, in_bands=purpose == SHADED)
            members, nodes = members.take(order), nodes.take(order)
            slots = pool.slots.take(nodes[merged:])
        scale = 2 if purpose == ADJACENCY else 1

        def spans(part: Any) -> tuple[Indices, Indices]:
            firsts = pool.places["first_index"][nodes[part]]
            return scale * firsts, scale * instances.index_counts[members[part]]

        large = None
        if self._has_clusters and purpose != ADJACENCY:
            is_large = worth_culling(instances.cluster_counts[members], runs, merged)
            if is_large is not None:
                large = LargeMeshes(instances, members, is_large, *spans(ALL))
        draws: list[Once | Many] = []
        firsts, counts = spans([begin for begin, _ in runs])
        for (begin, end), first, count in zip(runs, firsts.tolist(), counts.tolist(), strict=True):
            slot_at = start + begin - merged
            if begin < merged:
                part = slice(begin, end)
                draws.append(Once(part, MERGED, None if large else Ranges(*spans(part))))
            elif large and large.is_large[begin]:
                parts = (slice(at, at + 1) for at in range(begin, end))
                draws += [Once(part, slot_at + at, None) for at, part in enumerate(parts)]
            else:
                draws.append(Many(first, count, slot_at, end - begin))
        return Bucket(key, draws, large), slots


def _by_mesh(groups: NDArray[Any], in_bands: bool) -> tuple[Indices, list[tuple[int, int]], int]:
    """Bring together the members that one call can draw. Group 0 is the merged ones.

    Returns:
        An order for the members, with the merged first; its runs, in the order of the calls;
        and how many are merged. An instanced run is drawn when its first member is due.
    """
    if in_bands and len(groups) > 2 * _NEAR_BAND:
        groups = 2 * groups
        groups[:_NEAR_BAND] += groups[:_NEAR_BAND] > 0
    order, starts = _grouped(groups)
    merged = 0 if groups[order[0]] else starts.pop(1)
    starts[0] = merged
    due = order[starts[:-1]]
    turns = due.argsort()
    runs, drawn = [], 0
    for turn, before in zip(
        turns.tolist(), order[:merged].searchsorted(due[turns]).tolist(), strict=True
    ):
        runs += [(drawn, before), (starts[turn], starts[turn + 1])]
        drawn = before
    return order, [(a, b) for a, b in [*runs, (drawn, merged)] if a < b], merged


def _grouped(keys: NDArray[Any]) -> tuple[Indices, list[int]]:
    """A stable order for the keys; where each run of equal ones starts, and where the last ends."""
    if keys.max() < 2**16:  # which NumPy sorts by radix, in linear time
        keys = keys.astype(np.uint16)
    order = keys.argsort(kind="stable")
    keys = keys.take(order)
    return order, [0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist(), len(keys)]
