"""Faces and planes as lines on the screen.

Olano and Greer 1997, "Triangle scan conversion using 2D homogeneous coordinates": edges found
before the perspective division stay right for a triangle that reaches behind the eye.

Screen space is (x, y, z, w). After the division pixel centres lie at whole x and y, the top row
has y = 0, and z runs from −1 at the near plane to 1 at the far one.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Ints, least, most
from .clipping import clip

# Tidy scenes put edges exactly through pixel centres, where rounding would pick the face.
# Sampling this many pixels off centre, at no tidy angle, leaves no such ties.
_NUDGE = (1.0e-6, 0.618034e-6)
_NEAR_AND_FAR = np.array([[0.0, 0.0, 1.0, 1.0], [0.0, 0.0, -1.0, 1.0]])


def screen_from_clip(width: int, height: int) -> Floats:
    """The viewport transform."""
    matrix = np.diag([width / 2, -height / 2, 1.0, 1.0])
    matrix[:2, 3] = np.array([width - 1, height - 1]) / 2 - _NUDGE
    return matrix


def pixel_bounds(polygons: Floats, size: tuple[int, int]) -> tuple[Ints, Ints]:
    """The first pixel (x, y) of each polygon's box, and the one past its last; equal if unseen."""
    start, stop = np.zeros((2, len(polygons), 2), np.int64)
    in_range, left = clip(polygons, _NEAR_AND_FAR)
    points = (in_range[..., :2] / in_range[..., 3:]).swapaxes(1, 2)
    start[left] = np.ceil(least(points).clip(0, size))
    stop[left] = np.ceil(most(points).clip(0, size))
    return start, stop


def depth_functions(planes: Floats) -> Floats:
    """(n, 3): z over the screen, on planes that do not pass through the eye."""
    return -planes[:, [0, 1, 3]] / planes[:, 2:3]


def traces(planes: Floats, depths: Floats) -> Floats:
    """(n, k, 3): the lines in which (n, k, 4) planes cut the faces that have those depths."""
    return planes[..., [0, 1, 3]] + planes[..., 2:3] * depths[:, None]


def face_lines(corners: Floats, depths: Floats) -> Floats:
    """(n, 5, 3): each triangle's edges, and its cuts with the near and the far plane."""
    flat = corners[..., [0, 1, 3]]
    sides = np.cross(flat, np.roll(flat, -1, axis=1))
    winding = np.sign((sides[:, 0] * flat[:, 2]).sum(axis=1))
    sides *= winding[:, None, None]
    sides[winding == 0] = (0, 0, -1)  # without area, no pixel is inside
    return np.concatenate([sides, traces(_NEAR_AND_FAR[None], depths)], axis=1)
