"""Reporting how much of a long computation is done."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...core.errors import BadTypeError

Progress = Callable[[float], object]


def check_progress(name: str, value: Any) -> Progress | None:
    """A callback, or None."""
    if value is not None and not callable(value):
        raise BadTypeError(f"{name} must be a function of one number, not {value!r:.80}")
    return value


def stage(progress: Progress | None, start: float = 0.0, end: float = 1.0) -> Progress:
    """A callback for one stage of the work, which maps its 0..1 to `start`..`end` of the whole."""
    report = check_progress("progress", progress)
    if report is None:
        return lambda fraction: None
    return lambda fraction: report(min(start + (end - start) * float(fraction), end))
