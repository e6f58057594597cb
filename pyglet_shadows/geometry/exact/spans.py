"""Spans: runs of pixels on one scan line that belong to one face.

Visibility follows Watkins 1970, "A real-time visible surface algorithm". Pixel centres lie at whole
(x, y), and a line or a depth (a, b, c) has the value a·x + b·y + c there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, expand_ranges, least, most


class Spans(NamedTuple):
    """Ranges of pixels, which are numbered row by row through the picture."""

    face: Ints
    start: Ints
    stop: Ints

    def take(self, chosen: Ints | Bools) -> Spans:
        return Spans(self.face[chosen], self.start[chosen], self.stop[chosen])


def scan_convert(face: Ints, lines: Floats, top: Ints, bottom: Ints, width: int) -> Spans:
    """The spans of convex polygons on the rows from `top` up to `bottom`.

    Args:
        face: (n,) what to label each polygon's spans with.
        lines: (n, sides, 3), all positive inside the polygon.
    """
    polygon, row = expand_ranges(top, bottom)
    slope, rise, offset = np.moveaxis(lines.take(polygon, axis=0), 2, 0)
    at_left = rise * row[:, None] + offset
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = -at_left / slope
    start = np.ceil(most(np.where(slope > 0, crossing, 0)).clip(0, width)).astype(np.int64)
    stop = np.ceil(least(np.where(slope < 0, crossing, width)).clip(0, width)).astype(np.int64)
    beside_level_edge = ((slope == 0) & (at_left < 0)).any(axis=1)
    spans = Spans(face[polygon], row * width + start, row * width + stop)
    return spans.take((start < stop) & ~beside_level_edge)


def visible_spans(spans: Spans, depths: Floats, width: int) -> Spans:
    """The parts of the spans that no other hides, in the order of their pixels.

    Between two neighbouring span ends the same faces compete all the way. Depth is linear there,
    so a face that is nearest at both ends is nearest throughout. Where faces pass through each
    other the ends disagree, and the stretch is halved.

    Args:
        depths: (faces, 3), indexed by `spans.face`.
    """
    ends = np.unique(np.concatenate([spans.start, spans.stop]))
    span, stretch = expand_ranges(*np.searchsorted(ends, [spans.start, spans.stop]))
    rivals = Spans(spans.face[span], ends[stretch], ends[stretch + 1])
    settled = [spans.take(span[:0])]
    while len(rivals.face):
        rivals = rivals.take(np.argsort(rivals.start, kind="stable"))
        opens = np.diff(rivals.start, prepend=-1) != 0
        first, stretch = np.flatnonzero(opens), np.cumsum(opens) - 1
        slope, rise, offset = depths.take(rivals.face, axis=0).T
        row, column = np.divmod(rivals.start, width)
        at_start = slope * column + rise * row + offset
        at_stop = at_start + slope * (rivals.stop - 1 - rivals.start)
        nearest = _group_argmin(at_start, first, stretch)
        agreed = nearest == _group_argmin(at_stop, first, stretch)
        settled.append(rivals.take(nearest[agreed]))
        rivals = _halved(rivals.take(~agreed[stretch]))
    visible = concatenate(settled)
    return _joined(visible.take(np.argsort(visible.start)), width)


def overlaps(visible: Spans, shadows: Spans, pixels: int) -> Spans:
    """The parts of the visible spans that lie in a shadow on their own face.

    It walks along each face's spans, and counts the shadows that it enters and leaves.
    """
    ends = [spans.face * pixels + end for spans in (visible, shadows) for end in spans[1:]]
    counts = [len(end) for end in ends]
    places = np.concatenate(ends)
    order = np.argsort(places)
    places = places[order]
    in_view = np.cumsum(np.repeat([1, -1, 0, 0], counts)[order])[:-1] > 0
    in_shadow = np.cumsum(np.repeat([0, 0, 1, -1], counts)[order])[:-1] > 0
    length = np.diff(places)
    face, start = np.divmod(places[:-1], pixels)
    return Spans(face, start, start + length).take(in_view & in_shadow & (length > 0))


def concatenate(batches: list[Spans]) -> Spans:
    """All spans of at least one batch."""
    return Spans(*map(np.concatenate, zip(*batches, strict=True)))


def _group_argmin(values: Floats, first: Ints, group: Ints) -> Ints:
    """Where each run has its least value, given the runs' starts and the run of each value."""
    is_least = values == np.minimum.reduceat(values, first)[group]
    return np.minimum.reduceat(np.where(is_least, np.arange(len(values)), len(values)), first)


def _halved(spans: Spans) -> Spans:
    middle = (spans.start + spans.stop) // 2
    return concatenate([spans._replace(stop=middle), spans._replace(start=middle)])


def _joined(spans: Spans, width: int) -> Spans:
    """Sorted spans, with those that continue one another on a row made one."""
    opens = spans.start % width == 0
    opens[:1] = True
    opens[1:] |= (spans.face[1:] != spans.face[:-1]) | (spans.start[1:] != spans.stop[:-1])
    return Spans(spans.face[opens], spans.start[opens], spans.stop[np.roll(opens, -1)])
