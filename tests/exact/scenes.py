"""Small scenes as arrays of triangles, and a brute-force ray caster to judge them by. Y is up."""

import numpy as np
from trimesh import creation

from pyglet_shadows.geometry import projections
from pyglet_shadows.geometry.exact import EMPTY, LIT, SHADOWED

NOON = np.array([0.0, 1.0, 0.0, 0.0])


def sun(x, y, z):
    return np.append(projections.unit((x, y, z)), 0.0)


def lamp(x, y, z):
    return np.array([x, y, z, 1.0])


def any_light(rng, kind):
    """By turns a lamp and a sun anywhere, then a lamp and a sun in line with `blocks`' lattice."""
    place = rng.normal(size=3) if kind % 4 < 2 else rng.integers((-2, 1, -2), (3, 4, 3))
    return sun(*place) if kind % 2 else lamp(*place)


def quad(a, b, c, d):
    return np.array([[a, b, c], [a, c, d]], float)


def square(half, y, x=0.0, z=0.0):
    """Level, and facing up."""
    corners = (-half, 0, -half), (-half, 0, half), (half, 0, half), (half, 0, -half)
    return quad(*corners) + np.array([x, y, z])


def box(low, high):
    unit_cube = creation.box().triangles + 0.5
    return np.where(unit_cube > 0.5, high, low).astype(float)


def ball(centre, radius, subdivisions=2):
    return creation.icosphere(subdivisions, radius).triangles + centre


def join(*parts):
    return np.concatenate(parts)


def normals(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def areas(triangles):
    return np.linalg.norm(normals(triangles), axis=1) / 2


def soup(rng):
    """Loose triangles that pass through each other and overlap in cycles."""
    return rng.uniform(-2, 2, (30, 1, 3)) + rng.uniform(-1.5, 1.5, (30, 3, 3))


def blocks(rng):
    """Cubes on a lattice over a floor, so that nearly every edge and plane meets another."""
    cells = np.unique(rng.integers((-2, 0, -2), (2, 3, 2), (12, 3)), axis=0)
    return join(square(4, 0), *(box(cell, cell + 1) for cell in cells))


def bodies(rng):
    """A ring, and balls with holes and mixed windings, partly sunk into a floor."""
    balls = join(*(ball(rng.uniform(-1, 1, 3), 0.8, 1) for _ in range(2)))
    balls = np.where(rng.random((len(balls), 1, 1)) < 0.3, balls[:, ::-1], balls)
    ring = creation.torus(1.5, 0.4, 10, 6).triangles + rng.uniform(-0.5, 0.5, 3)
    return join(square(4, -0.5), balls[rng.random(len(balls)) < 0.95], ring)


def camera(eye, target, *, near=0.1, far=100.0, half_width=None):
    """clip_from_world for a 4:3 picture: orthographic if `half_width` is given."""
    eye = np.array(eye, float)
    view = projections.view_matrix(projections.frame_facing(target - eye), eye)
    project = projections.orthographic if half_width else projections.perspective
    corner = np.array([1, 0.75]) * (half_width or 0.7)
    return project(-corner, corner, near, far) @ view


def hit_distances(origins, rays, triangles):
    """(rays, triangles): how many ray lengths away each hit is, or infinity."""
    a, b, c = triangles.swapaxes(0, 1)
    normal = normals(triangles)
    moments = np.cross(origins, rays)
    turns = np.array(
        [rays @ np.cross(p, q).T + moments @ (q - p).T for p, q in ((a, b), (b, c), (c, a))]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = ((a * normal).sum(axis=1) - origins @ normal.T) / (rays @ normal.T)
    through = (turns > 0).all(axis=0) | (turns < 0).all(axis=0)
    return np.where(through & (distance > 1e-9), distance, np.inf)


def reached_by(light, points, faces, triangles, casts=True):
    """Which points, each on one of the triangles, a ray from the light gets to."""
    rays = light[:3] - light[3] * points
    blocked = (hit_distances(points, rays, triangles) < (1 if light[3] else np.inf)) & casts
    edge_on = np.abs((normals(triangles)[faces] * rays).sum(axis=1)) < 1e-12
    return ~blocked.any(axis=1) & ~edge_on


def traced_mask(
    triangles, light, clip_from_world, size, casts=True, receives=True, one_sided=False
):
    width, height = size
    x, y = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    near, far = (
        projections.transform_points(
            np.linalg.inv(clip_from_world), np.dstack([2 * x - 1, 1 - 2 * y, np.full(x.shape, z)])
        ).reshape(-1, 3)
        for z in (-1, 1)
    )
    distances = hit_distances(near, far - near, triangles)
    distances[one_sided & ((far - near) @ normals(triangles).T > 0)] = np.inf
    faces, distance = distances.argmin(axis=1), distances.min(axis=1)
    points = near + np.minimum(distance, 1)[:, None] * (far - near)
    lit = reached_by(light, points, faces, triangles, casts)
    lit |= ~np.broadcast_to(receives, len(triangles))[faces]
    return np.where(distance < 1, np.where(lit, LIT, SHADOWED), EMPTY).reshape(height, width)
