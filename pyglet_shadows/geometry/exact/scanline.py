"""The scan-line shadow method.

Appel 1968, "Some techniques for shading machine renderings of solids"; Bouknight and Kelley 1970,
"An algorithm for producing half-tone computer graphics presentations with shadows and movable light
sources". One scan finds each line's visible spans. A second scans the shadows that were projected
onto those spans' faces, and splits the spans at their edges.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core import checks
from ..projections import translation
from . import inputs, screen
from .arrays import CHUNK, Bools, Floats, Ints, chunks, expand_ranges
from .grazing import BACK, EITHER, FRONT
from .progress import Progress, stage
from .shadows import ProjectedShadows, points_on, project_shadows
from .spans import Spans, concatenate, overlaps, scan_convert, visible_spans
from .volumes import area_vectors, homogeneous, planes_through

EMPTY, LIT, SHADOWED = 0, 1, 2

_BAND_PIXELS = 16 * CHUNK  # of faces' boxes, which bound the stretches that compete in a band
# Usual shares of the time.
_PROJECTING = 0.6
_FINDING_VISIBLE = 0.6


class Scan(NamedTuple):
    """One view of n faces. Pictures are (height, width), with the top row first.

    Attributes:
        mask: `EMPTY`, `LIT` or `SHADOWED` at each pixel's centre.
        visible: The spans that cover what is not empty, in order.
        depths: (n, 3) each face's z over the screen.
    """

    mask: NDArray[np.uint8]
    visible: Spans
    depths: Floats

    def faces(self) -> Ints:
        """The face at each pixel, or −1."""
        faces = np.full(self.mask.shape, -1)
        faces[self.mask != EMPTY] = np.repeat(
            self.visible.face, self.visible.stop - self.visible.start
        )
        return faces

    def depth_buffer(self) -> NDArray[np.float32]:
        """What GL's would hold: 0 at the near plane, and 1 at the far one or where nothing is."""
        slope, rise, offset = np.vstack([self.depths, (0, 0, 1)]).T / 2
        faces, (height, width) = self.faces(), self.mask.shape
        z = slope[faces] * np.arange(width) + rise[faces] * np.arange(height)[:, None]
        return (z + offset[faces] + 0.5).astype(np.float32)


def scanline_mask(
    triangles: ArrayLike,
    light: ArrayLike,
    clip_from_world: ArrayLike,
    size: tuple[int, int],
    *,
    casts: ArrayLike | None = None,
    receives: ArrayLike | None = None,
    one_sided: ArrayLike | None = None,
    progress: Progress | None = None,
) -> NDArray[np.uint8]:
    """Tell for each pixel whether the light reaches what the eye sees there.

    This is `project_shadows` and then `scan_view`, which describe the arguments. While only
    the camera moves, keep the result of the first and repeat the second.

    Returns:
        (height, width), top row first: `EMPTY`, `LIT` or `SHADOWED` at each pixel's centre.
    """
    world = inputs.triangles(triangles)
    # A bad view is refused before the work, not after it.
    _checked_view(clip_from_world, size, one_sided, len(world))
    shadows = project_shadows(
        world, light, casts=casts, receives=receives, progress=stage(progress, 0, _PROJECTING)
    )
    scanning = stage(progress, _PROJECTING, 1)
    return scan_shadows(shadows, clip_from_world, size, one_sided=one_sided, progress=scanning)


def scan_shadows(
    shadows: ProjectedShadows,
    clip_from_world: ArrayLike,
    size: tuple[int, int],
    *,
    one_sided: ArrayLike | None = None,
    progress: Progress | None = None,
) -> NDArray[np.uint8]:
    """The mask alone of `scan_view`."""
    return scan_view(shadows, clip_from_world, size, one_sided=one_sided, progress=progress).mask


def scan_view(
    shadows: ProjectedShadows,
    clip_from_world: ArrayLike,
    size: tuple[int, int],
    *,
    one_sided: ArrayLike | None = None,
    seen: ArrayLike | None = None,
    sides: NDArray[np.integer[Any]] | int = EITHER,
    progress: Progress | None = None,
) -> Scan:
    """Scan one view of shadows that are already projected.

    A face is judged on the side that is turned to the light, whichever side the eye sees.

    Args:
        shadows: From `project_shadows`.
        clip_from_world: OpenGL's 4×4 matrix for column vectors, perspective or orthographic.
        size: The picture's width and height, in pixels.
        one_sided: (n,) booleans: faces that the eye sees only where they run counter-clockwise
            in a right-handed world. They still cast from both sides. None, by default.
        seen: (n,) booleans: the faces that the eye does not look through. All, by default.
        sides: (n,) the side of each face that the light can reach. Its other side is dark.
        progress: Called with the share of the work that is done, up to 1.
    """
    triangles = checks.instance_of(ProjectedShadows)("shadows", shadows).triangles
    matrix, size, culls = _checked_view(clip_from_world, size, one_sided, len(triangles))
    is_seen = inputs.face_flags("seen", seen, len(triangles), default=True)
    width, height = size
    screen_from_local = screen.screen_from_clip(*size) @ (matrix @ translation(shadows.origin))

    planes = planes_through(triangles[:, 0], area_vectors(triangles))
    planes = planes @ np.linalg.inv(screen_from_local)
    facing = -planes[:, 2]  # the eye is (0, 0, −1, 0)
    faces = np.flatnonzero(is_seen & np.where(culls, facing > 0, facing != 0))
    depths = np.zeros((len(triangles), 3))
    depths[faces] = screen.depth_functions(planes[faces])
    corners = homogeneous(triangles[faces]) @ screen_from_local.T
    visible = _scan_faces(faces, corners, depths, size, stage(progress, 0, _FINDING_VISIBLE))

    mask = np.full(height * width, EMPTY, np.uint8)
    _paint(mask, visible, LIT)
    is_dark = shadows.dark | (sides == np.where(facing > 0, BACK, FRONT))
    _paint(mask, visible.take(is_dark[visible.face]), SHADOWED)
    report = stage(progress, _FINDING_VISIBLE, 1)
    for spans in _shadow_spans(shadows, visible.face, screen_from_local, depths, size, report):
        same_faces = visible.take(np.isin(visible.face, spans.face))
        _paint(mask, overlaps(same_faces, spans, mask.size), SHADOWED)
    report(1.0)
    return Scan(mask.reshape(height, width), visible, depths)


def _checked_view(
    clip_from_world: ArrayLike, size: tuple[int, int], one_sided: ArrayLike | None, count: int
) -> tuple[Floats, tuple[int, int], Bools]:
    return (
        inputs.clip_from_world(clip_from_world),
        inputs.size(size),
        inputs.face_flags("one_sided", one_sided, count, default=False),
    )


def _scan_faces(
    faces: Ints, corners: Floats, depths: Floats, size: tuple[int, int], report: Progress
) -> Spans:
    """The picture's visible spans, found in bands of rows."""
    width, height = size
    start, stop = screen.pixel_bounds(corners, size)
    in_view = (start < stop).all(axis=1)
    faces, (left, top), (right, bottom) = faces[in_view], start[in_view].T, stop[in_view].T
    lines = screen.face_lines(corners[in_view], depths[faces])

    entering, leaving = (np.bincount(row, right - left, height + 1) for row in (top, bottom))
    row_costs = np.cumsum(entering - leaving)[:height].astype(np.int64)
    bands = []
    for band in chunks(row_costs, _BAND_PIXELS):
        active = (top < band.stop) & (bottom > band.start)
        rows = np.maximum(top[active], band.start), np.minimum(bottom[active], band.stop)
        spans = scan_convert(faces[active], lines[active], *rows, width)
        bands.append(visible_spans(spans, depths, width))
        report(band.stop / height)
    return concatenate(bands)


def _shadow_spans(
    shadows: ProjectedShadows,
    faces: Ints,
    screen_from_local: Floats,
    depths: Floats,
    size: tuple[int, int],
    report: Progress,
) -> Iterator[Spans]:
    """The spans of the shadows that lie on `faces`, a batch at a time."""
    local_from_screen = np.linalg.inv(screen_from_local)
    wanted = np.flatnonzero(np.isin(shadows.receiver, faces))
    for done in range(0, len(wanted), CHUNK):
        chosen = wanted[done : done + CHUNK]
        face = shadows.receiver[chosen]
        outlines = points_on(shadows.triangles[face], shadows.outlines[chosen])
        start, stop = screen.pixel_bounds(homogeneous(outlines) @ screen_from_local.T, size)
        top, bottom = start[:, 1], np.where(start[:, 0] < stop[:, 0], stop[:, 1], start[:, 1])
        lines = screen.traces(shadows.planes[chosen] @ local_from_screen, depths[face])
        for batch in chunks(bottom - top):
            yield scan_convert(face[batch], lines[batch], top[batch], bottom[batch], size[0])
            report((done + batch.stop) / len(wanted))


def _paint(mask: NDArray[np.uint8], spans: Spans, value: int) -> None:
    for batch in chunks(spans.stop - spans.start):
        mask[expand_ranges(spans.start[batch], spans.stop[batch])[1]] = value
