"""Reporting how much of a long computation is done."""

from __future__ import annotations

from collections.abc import Callable

from ...errors import BadTypeError

Progress = Callable[[float], object]


def stage(progress: Progress | None, start: float = 0.0, end: float = 1.0) -> Progress:
    """A callback for one stage of the work, which maps its 0..1 to `start`..`end` of the whole."""
    if progress is None:
        return lambda fraction: None
    if not callable(progress):
        raise BadTypeError(f"progress must be a function of one number, not {progress!r:.80}")
    return lambda fraction: progress(min(start + (end - start) * float(fraction), end))
