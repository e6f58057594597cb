"""Sorts instances into draw calls. Things move far more often than their calls change."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..gpu.buffers import Ranges
from ..scene.instances import Indices, Instances
from ..scene.styles import Style
from .pool import Pool

_CULLED, _MIRRORED, _UNSHADOWED, _CATCHER, _VARIANTS = 1, 2, 4, 8, 16


class Call:
    """Instances that are drawn alike, and where their indices lie in the pool.

    Attributes:
        style: An index among the styles; or among the outlines, where nothing is shaded.
    """

    def __init__(
        self, style: int, variant: int, members: Indices, firsts: Indices, counts: Indices
    ) -> None:
        self.style, self.members, self.firsts, self.counts = style, members, firsts, counts
        self.is_culled, self.is_mirrored = bool(variant & _CULLED), bool(variant & _MIRRORED)
        self.receives, self.is_catcher = not variant & _UNSHADOWED, bool(variant & _CATCHER)

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.firsts, self.counts)


class CallSorter:
    """Good until the instances' `restyled_at` changes.

    Args:
        outlines, outline_of: The styles' distinct outlines, and each style's index among them.
    """

    def __init__(
        self, instances: Instances, pool: Pool, outlines: list[Style], outline_of: Indices
    ) -> None:
        self._instances, self._pool, self._outlines = instances, pool, outlines
        self.restyled_at = instances.restyled_at
        mirrored = instances.is_mirrored * _MIRRORED
        flags = mirrored + ~instances.receives * _UNSHADOWED + instances.is_catcher * _CATCHER
        self._outline_keys = outline_of[instances.style_of] * _VARIANTS + mirrored
        self._style_keys = instances.style_of * _VARIANTS + flags
        self._answers: dict[Hashable, list[Call]] = {}
        self._last_answers: dict[Hashable, list[Call]] = {}

    def start_frame(self) -> None:
        """Forget what the last frame did not ask for."""
        self._answers, self._last_answers = {}, self._answers

    def calls(
        self, selection: Indices, shades: bool, culled: NDArray[np.bool_] | None
    ) -> list[Call]:
        """The fewest calls that draw `selection`, in its order within each."""
        question = selection.tobytes(), shades, None if culled is None else culled.tobytes()
        known = self._answers.get(question) or self._last_answers.get(question)
        calls = self._answers[question] = known or self._sort(selection, shades, culled)
        return calls

    def _sort(
        self, selection: Indices, shades: bool, culled: NDArray[np.bool_] | None
    ) -> list[Call]:
        keys = (self._style_keys if shades else self._outline_keys)[selection]
        if culled is not None:
            keys += culled[selection] * _CULLED
        if not (keys != keys[0]).any():
            return [self._call(int(keys[0]), selection.copy(), shades)]
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        groups = zip(keys[starts].tolist(), np.split(selection[order], starts[1:]), strict=True)
        return [self._call(key, members, shades) for key, members in groups]

    def _call(self, key: int, members: Indices, shades: bool) -> Call:
        style, variant = divmod(key, _VARIANTS)
        firsts = self._pool.first_indices[members]
        if not shades and _needs_positions_alone(self._outlines[style]):
            firsts += self._pool.welded_start
        return Call(style, variant, members, firsts, self._instances.index_counts[members])


def _needs_positions_alone(outline: Style) -> bool:
    return not outline.vertex_colors and outline.texture is None
