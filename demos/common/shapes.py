"""Coloured meshes made in code. Y is up, north is −Z, and angles are in degrees."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray
from trimesh import Trimesh

Floats = NDArray[np.float64]
X, Y, Z = np.eye(3)


def rgb(color: str) -> Floats:
    return np.array(list(bytes.fromhex(color[1:])), float)


def ramp(values: ArrayLike, stops: dict[float, str]) -> Floats:
    """A colour for each value, blended between the stops."""
    channels = np.array([rgb(color) for color in stops.values()]).T
    return np.stack([np.interp(values, list(stops), channel) for channel in channels], axis=-1)


def toward(bearing: float, elevation: float) -> Floats:
    """The unit vector for a compass bearing and an angle above the horizon."""
    around, up = np.radians([bearing, elevation])
    return np.array([np.sin(around) * np.cos(up), np.sin(up), -np.cos(around) * np.cos(up)])


def pose(
    at: ArrayLike = (0, 0, 0), turn: float = 0.0, axis: ArrayLike = Y, scale: ArrayLike = 1.0
) -> Floats:
    matrix = trimesh.transformations.rotation_matrix(np.radians(turn), axis)
    matrix[:3, :3] *= scale
    matrix[:3, 3] = at
    return matrix


def painted(mesh: Trimesh, colors: str | ArrayLike) -> Trimesh:
    """Give the mesh one colour, or one for each face."""
    values = rgb(colors) if isinstance(colors, str) else np.clip(colors, 0, 255)
    mesh.visual.face_colors = np.broadcast_to(values, (len(mesh.faces), 3)).astype(np.uint8)
    return mesh


def joined(*meshes: Trimesh) -> Trimesh:
    """One mesh from painted ones. It also copies one, for which trimesh would need SciPy."""
    vertices, faces = trimesh.util.append_faces(
        [mesh.vertices for mesh in meshes], [mesh.faces for mesh in meshes]
    )
    colors = np.vstack([mesh.visual.face_colors for mesh in meshes])
    return Trimesh(vertices, faces, face_colors=colors, process=False)


def box(size: Sequence[float], at: ArrayLike, color: str, turn: float = 0.0) -> Trimesh:
    """`at` is the middle of its underside."""
    return painted(trimesh.creation.box(size, pose(at + Y * size[1] / 2, turn)), color)


def ball(radii: ArrayLike, at: ArrayLike, color: str, detail: int = 3) -> Trimesh:
    sphere = trimesh.creation.icosphere(detail)
    return painted(Trimesh(sphere.vertices * radii + at, sphere.faces, process=False), color)


def rod(start: ArrayLike, end: ArrayLike, radius: float, color: str, sides: int = 10) -> Trimesh:
    return painted(trimesh.creation.cylinder(radius, segment=[start, end], sections=sides), color)


def sheet(points: Floats, colors: str | ArrayLike = "#ffffff") -> Trimesh:
    """The surface through a (rows, columns, 3) grid, in one colour or one for each cell."""
    index = np.arange(points.size // 3).reshape(points.shape[:2])
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    if not isinstance(colors, str):
        colors = np.broadcast_to(colors, (*a.shape, 3)).reshape(-1, 3).repeat(2, axis=0)
    return painted(Trimesh(points.reshape(-1, 3), faces, process=False), colors)


def grid(xs: ArrayLike, zs: ArrayLike) -> Floats:
    """Points in the plane y = 0, whose sheet faces up."""
    x, z = np.meshgrid(xs, zs, indexing="ij")
    return np.stack([x, np.zeros(x.shape), z], axis=-1)


def tiles(width: float, depth: float, side: float, colors: tuple[str, str]) -> Trimesh:
    """A chequered floor."""
    xs, zs = (np.linspace(-span / 2, span / 2, round(span / side) + 1) for span in (width, depth))
    parity = np.indices((len(xs) - 1, len(zs) - 1)).sum(axis=0) % 2
    return sheet(grid(xs, zs), np.array([rgb(color) for color in colors])[parity])


def loft(rings: Floats, colors: str | ArrayLike) -> Trimesh:
    """The skin over (rings, points, 3). A ring of no size closes an end."""
    mesh = sheet(np.concatenate([rings, rings[:, :1]], axis=1), colors)
    mesh.merge_vertices()
    mesh.update_faces(mesh.nondegenerate_faces())
    corners = mesh.vertices[mesh.faces] - mesh.vertices.mean(axis=0)
    if np.linalg.det(corners).sum() < 0:  # inside out
        mesh.faces = mesh.faces[:, ::-1]
    return mesh


def circle(points: int) -> tuple[Floats, Floats]:
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return np.cos(angles), np.sin(angles)


def lathe(profile: ArrayLike, colors: str | ArrayLike, sides: int = 32) -> Trimesh:
    """Turn (radius, height) pairs about the y axis."""
    radius, height = np.asarray(profile, float).T[..., None]
    cos, sin = circle(sides)
    return loft(np.stack(np.broadcast_arrays(radius * cos, height, radius * sin), -1), colors)


def pipe(path: ArrayLike, color: str, sides: int = 16) -> Trimesh:
    """A tube through (x, y, radius) triples, in the plane z = 0."""
    x, y, radius = np.asarray(path, float).T
    across = np.stack([-np.gradient(y), np.gradient(x), 0 * x], axis=-1)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    cos, sin = circle(sides)
    offsets = across[:, None] * cos[:, None] + Z * sin[:, None]
    return loft(np.stack([x, y, 0 * x], axis=-1)[:, None] + offsets * radius[:, None, None], color)


def smooth(points: ArrayLike, rounds: int = 2) -> Floats:
    """Chaikin's corner cutting. The ends stay where they are."""
    curve = np.asarray(points, float)
    for _ in range(rounds):
        cuts = np.stack([3 * curve[:-1] + curve[1:], curve[:-1] + 3 * curve[1:]], axis=1) / 4
        curve = np.vstack([curve[:1], cuts.reshape(-1, curve.shape[1])[1:-1], curve[-1:]])
    return curve


def noise(x: Any, z: Any, seed: int, octaves: int = 4) -> Floats:
    """Value noise in 0..1, with features about 1 apart."""
    lattice = np.random.default_rng(seed).random((64, 64))
    total = 0.0
    for octave in range(octaves):
        (i, u), (j, v) = (np.divmod(np.multiply(axis, 2**octave), 1) for axis in (x, z))
        u, v = u * u * (3 - 2 * u), v * v * (3 - 2 * v)
        for di, dj, weight in (
            (0, 0, (1 - u) * (1 - v)),
            (1, 0, u * (1 - v)),
            (0, 1, (1 - u) * v),
            (1, 1, u * v),
        ):
            corner = lattice[(i.astype(int) + di) % 64, (j.astype(int) + dj) % 64]
            total = total + corner * weight / 2**octave
    return np.asarray(total) / (2 - 2.0 ** (1 - octaves))


def faceted(mesh: Trimesh) -> Trimesh:
    """The painted mesh with each face lit flat."""
    return Trimesh(
        mesh.triangles.reshape(-1, 3),
        np.arange(mesh.faces.size).reshape(-1, 3),
        vertex_normals=mesh.face_normals.repeat(3, axis=0),
        face_colors=mesh.visual.face_colors,
        process=False,
    )


def fir(color: str = "#2f5d3f") -> Trimesh:
    """A tree 1 high."""
    tiers = [(0, 0.14), (0.27, 0.14), (0.1, 0.45), (0.2, 0.43), (0.06, 0.72), (0.13, 0.7), (0, 1)]
    return joined(lathe(tiers, color, 6), lathe([(0.035, -0.1), (0.03, 0.15)], "#5a4332", 4))


def sky(radius: float, stops: dict[float, str]) -> Trimesh:
    """A dome, coloured by elevation. Give it an unlit material, and let it cast nothing."""
    elevations = np.array([-90, -10, 0, 2, 4, 7, 10, 14, 19, 25, 32, 45, 60, 90])
    points = np.array([[toward(b, e) for b in range(0, 361, 15)] for e in elevations])
    dome = sheet(points * radius)
    dome.visual.vertex_colors = ramp(elevations, stops).repeat(25, axis=0).astype(np.uint8)
    return dome


def scatter(scene: trimesh.Scene, name: str, mesh: Trimesh, poses: Sequence[Floats]) -> None:
    """Add instances of one mesh, as children of the node `name`."""
    scene.geometry[name] = mesh
    scene.graph.update(name, matrix=np.eye(4))
    for number, matrix in enumerate(poses):
        scene.graph.update(f"{name} {number}", name, matrix=matrix, geometry=name)
