"""Each face's shadow volume as four planes (Crow 1977, "Shadow algorithms for computer graphics").

A light is homogeneous, so the same lines serve a lamp and the sun. Planes are (nx, ny, nz, d)
with unit normals: `plane · (x, y, z, 1)` is a signed distance.
"""

from __future__ import annotations

import numpy as np

from .arrays import Bools, Floats, lengths, most


def edges(triangles: Floats) -> Floats:
    """(n, 3, 3): edge i runs from corner i to the next."""
    return np.roll(triangles, -1, axis=1) - triangles


def area_vectors(triangles: Floats) -> Floats:
    """(n, 3): normals by the right-hand rule, as long as twice the area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def homogeneous(points: Floats) -> Floats:
    """The points with a 1 appended to each."""
    return np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1)


def planes_through(points: Floats, normals: Floats) -> Floats:
    """One plane for each point and normal. A zero normal gives a plane of zeros."""
    length = lengths(normals)[..., None]
    normals = normals / np.where(length > 0, length, 1.0)
    return np.concatenate([normals, -(normals * points).sum(axis=-1, keepdims=True)], axis=-1)


def towards(light: Floats, points: Floats) -> Floats:
    """Vectors from the points to the light."""
    return light[:3] - light[3] * points


def turned_to(light: Floats, triangles: Floats) -> Floats:
    """The triangles, wound counter-clockwise as the light sees them."""
    away = (area_vectors(triangles) * towards(light, triangles[:, 0])).sum(axis=1) < 0
    return np.where(away[:, None, None], triangles[:, ::-1], triangles)


def catches_light(light: Floats, triangles: Floats, tolerance: float) -> Bools:
    """Which faces are wider than `tolerance` across the rays: neither edge-on nor degenerate."""
    rays = towards(light, triangles)
    volume = np.abs((area_vectors(triangles) * rays[:, 0]).sum(axis=1))
    return volume > tolerance * most(lengths(np.cross(edges(triangles), rays)))


def shadow_volumes(light: Floats, turned: Floats) -> Floats:
    """(n, 4, 4): the planes through edge 0, 1 and 2 and the light, then the face's own.

    All four are positive inside the shadow. `turned` comes from `turned_to`.
    """
    sides = planes_through(turned, np.cross(towards(light, turned), edges(turned)))
    cap = planes_through(turned[:, 0], -area_vectors(turned))
    return np.concatenate([sides, cap[:, None]], axis=1)
