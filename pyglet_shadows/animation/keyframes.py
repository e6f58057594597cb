"""All the keyframes of a model's clips in flat arrays, so that any set is sampled in one step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geometry.normals import normalized
from ..geometry.projections import Floats
from .quaternions import interpolate
from .runs import Indices, runs, starts_of

INTERPOLATIONS = ("STEP", "LINEAR", "CUBICSPLINE")
_STEP, _, _CUBIC = range(len(INTERPOLATIONS))


class Track(NamedTuple):
    """How one property changes with time.

    Attributes:
        target: The property's row in a pose.
        values: (keys, 4). A spline has three rows a key: tangent in, value and tangent out.
    """

    target: int
    times: NDArray[Any]
    values: NDArray[Any]
    interpolation: str
    is_rotation: bool


class Clip(NamedTuple):
    name: str
    duration: float
    tracks: Sequence[Track]


class Samples(NamedTuple):
    """One row for each track of each clip that was asked for."""

    request: Indices
    target: Indices
    values: Floats
    is_rotation: NDArray[np.bool_]


class Keyframes:
    def __init__(self, clips: Sequence[Clip]) -> None:
        self.numbers = {clip.name: number for number, clip in enumerate(clips)}
        self.durations = [clip.duration for clip in clips]
        tracks = [track for clip in clips for track in clip.tracks]
        self._track_counts = np.array([len(clip.tracks) for clip in clips], np.int64)
        self._first_tracks = starts_of(self._track_counts)
        self._targets = np.array([track.target for track in tracks], np.int64)
        self._modes = np.array([INTERPOLATIONS.index(t.interpolation) for t in tracks], np.int8)
        self._is_rotation = np.array([track.is_rotation for track in tracks], bool)
        self._values = np.concatenate([np.empty((0, 4)), *(t.values for t in tracks)])
        self._first_values = starts_of(np.array([len(t.values) for t in tracks], np.int64))

        key_counts = np.array([len(track.times) for track in tracks], np.int64)
        self._first_keys = starts_of(key_counts)
        self._last_keys = self._first_keys + key_counts - 1
        self._times = np.concatenate([np.empty(0), *(track.times for track in tracks)])
        # Ordered by track and then by time, as whole numbers: one exact search serves all tracks.
        self._moments, ranks = np.unique(self._times, return_inverse=True)
        self._order = np.repeat(np.arange(len(tracks)), key_counts) * len(self._moments) + ranks

    def sample(self, clips: Indices, times: Floats) -> Samples:
        """Every track of `clips[i]` at `times[i]`, as glTF 2.0's Appendix C defines it."""
        request, tracks = runs(self._first_tracks[clips], self._track_counts[clips])
        ranks = np.searchsorted(self._moments, times, "right")[request]
        later = np.searchsorted(self._order, tracks * len(self._moments) + ranks)
        first, modes = self._first_keys[tracks], self._modes[tracks]
        before, after = np.maximum(later - 1, first), np.minimum(later, self._last_keys[tracks])
        start = self._times[before]
        span = self._times[after] - start
        is_between = (span > 0) & (modes != _STEP)
        fraction = np.divide(times[request] - start, span, np.zeros(len(span)), where=is_between)

        is_cubic, is_rotation = modes == _CUBIC, self._is_rotation[tracks]
        base, stride = self._first_values[tracks] + is_cubic, 1 + 2 * is_cubic
        left, right = base + (before - first) * stride, base + (after - first) * stride
        ends = self._values.take(left, 0), self._values.take(right, 0)
        values = interpolate(*ends, fraction, is_rotation)
        if is_cubic.any():
            curve = self._hermite(*(a[is_cubic] for a in (left, right, fraction, span)))
            values[is_cubic] = np.where(is_rotation[is_cubic, None], normalized(curve), curve)
        return Samples(request, self._targets[tracks], values, is_rotation)

    def _hermite(self, left: Indices, right: Indices, t: Floats, span: Floats) -> Floats:
        keys, t, span = self._values, t[:, None], span[:, None]
        tangents = (1 - t) * keys[left + 1] - t * keys[right - 1]
        eased = t * t * (3 - 2 * t)
        return keys[left] + eased * (keys[right] - keys[left]) + span * t * (1 - t) * tangents
