"""Small white scenes. Y is up."""

import numpy as np
import trimesh
from trimesh import creation
from trimesh.transformations import rotation_matrix, translation_matrix


def painted(mesh, color=(255, 255, 255, 255)):
    mesh.visual.vertex_colors = color
    return mesh


def box(x, y, z):
    """Standing on y = 0."""
    return painted(creation.box((x, y, z), transform=translation_matrix((0, y / 2, 0))))


def ball(radius, subdivisions=3):
    sphere = creation.icosphere(subdivisions, radius)
    return painted(trimesh.Trimesh(sphere.vertices, sphere.faces, process=False))


def pane(width, height=None):
    """Open, centred in the plane z = 0 and facing +z. Its uv spans the unit square."""
    uv = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
    vertices = np.pad((uv - 0.5) * (width, height or width), ((0, 0), (0, 1)))
    mesh = trimesh.Trimesh(vertices, [[0, 1, 2], [0, 2, 3]], process=False)
    mesh.visual = trimesh.visual.TextureVisuals(uv, trimesh.visual.material.SimpleMaterial())
    mesh.visual.material.diffuse = np.array([255, 255, 255, 255], np.uint8)
    return mesh


def sheet(width, depth=None):
    """A pane in the plane y = 0, facing up."""
    return pane(width, depth).apply_transform(rotation_matrix(-np.pi / 2, (1, 0, 0)))


def pose(x=0.0, y=0.0, z=0.0, turn=0.0, axis=(0, 1, 0)):
    return translation_matrix((x, y, z)) @ rotation_matrix(turn, axis)


def scene_of(**nodes):
    """Each node is a mesh, or (mesh, matrix)."""
    scene, names = trimesh.Scene(), {}
    for name, node in nodes.items():
        mesh, matrix = node if isinstance(node, tuple) else (node, np.eye(4))
        scene.geometry[names.setdefault(id(mesh), name)] = mesh
        scene.graph.update(name, matrix=matrix, geometry=names[id(mesh)])
    return scene


def yard():
    """A cube, a ball and a pole on a slab."""
    return scene_of(
        ground=(box(10, 0.2, 10), pose(y=-0.2)),
        cube=(box(1.2, 1.2, 1.2), pose(-1.5, 0, 0.5, turn=0.5)),
        ball=(ball(0.7), pose(0.8, 1.1, 0)),
        pole=(box(0.15, 2.2, 0.15), pose(0, 0, -1.8)),
    )


def terrain(height, side, cells):
    """Smooth ground, y = height(x, z), on a square grid."""
    x, z = np.meshgrid(*[np.linspace(-side / 2, side / 2, cells + 1)] * 2)
    corner, row = np.arange(x.size).reshape(x.shape)[:-1, :-1].ravel(), cells + 1
    faces = corner[:, None, None] + [[0, row, 1], [1, row, row + 1]]
    points = np.dstack([x, height(x, z), z]).reshape(-1, 3)
    return painted(trimesh.Trimesh(points, faces.reshape(-1, 3), process=False))


def hills(x, z):
    """A height for `terrain`."""
    return 1.6 * np.sin(x / 3) * np.cos(z / 4)


def leaves(side):
    """A white image with wavy holes."""
    u, v = np.meshgrid(*[np.linspace(-1, 1, side)] * 2)
    return np.dstack([np.ones((side, side, 3)), (np.sin(5 * u) * np.cos(4 * v + u) > 0.2) * 1.0])
