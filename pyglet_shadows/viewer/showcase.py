"""The built-in scene: a ring of columns, with things that cast different kinds of shadow."""

from __future__ import annotations

import math

import numpy as np
import trimesh
from trimesh import creation
from trimesh.transformations import rotation_matrix, translation_matrix

from ..objects.material import Material
from .models import Model

_COLUMNS, _RING_RADIUS, _COLUMN_HEIGHT = 8, 1.55, 2.0
_STEP = 0.14
_Y_FROM_Z = rotation_matrix(-math.pi / 2, (1, 0, 0))  # trimesh builds round things along z


def showcase() -> Model:
    """Few enough triangles for every shadow method."""
    model = Model("showcase", trimesh.Scene())
    _add_rotunda(model)
    _add_solids(model)
    _add_window(model)
    return model


def _add_rotunda(model: Model) -> None:
    marble, sandstone = Material("#f4efe6"), Material("#d9c7a8")
    for level, radius in enumerate((2.3, 2.0)):
        step = _upright(creation.cylinder(radius, _STEP, sections=48))
        _place(model, f"step {level}", step, sandstone, (0, level * _STEP, 0))
    shaft = [(0, 0), (0.2, 0), (0.2, 0.1), (0.14, 0.1), (0.115, 1.88), (0.2, 2.0), (0, 2.0)]
    column = _upright(creation.revolve(np.array(shaft), sections=16))
    for index in range(_COLUMNS):
        angle = math.tau * (index + 0.28) / _COLUMNS
        at = _RING_RADIUS * math.sin(angle), 2 * _STEP, _RING_RADIUS * math.cos(angle)
        _place(model, f"column {index}", column, marble, at)
    ring = _upright(creation.annulus(_RING_RADIUS - 0.22, _RING_RADIUS + 0.22, 0.2, sections=48))
    _place(model, "lintel", ring, marble, (0, 2 * _STEP + _COLUMN_HEIGHT, 0))
    plinth = _upright(creation.cylinder(0.42, 0.3, sections=24))
    _place(model, "plinth", plinth, marble, (0, 2 * _STEP, 0))


def _add_solids(model: Model) -> None:
    def glossy(color: str) -> Material:
        return Material(color, specular=0.5, shininess=48)

    ball = _upright(creation.icosphere(3, 0.55))
    _place(model, "ball", ball, glossy("#e0483a"), (0, 2 * _STEP + 0.3, 0))
    hoop = creation.torus(0.55, 0.15, major_sections=32, minor_sections=12)
    _place(model, "hoop", hoop, glossy("#f2b134"), (2.9, 0.7, -0.9), turn=-10)
    cube = _upright(creation.box((0.6, 0.6, 0.6)))
    _place(model, "cube", cube, glossy("#2a9d8f"), (2.3, 0, 1.7), turn=10)
    cone = _upright(creation.cone(0.28, 0.6, sections=24))
    _place(model, "cone", cone, glossy("#f4efe6"), (2.3, 0.6, 1.7))


def _add_window(model: Model) -> None:
    """Stained glass, whose shadows are coloured."""
    pane = _upright(creation.box((0.62, 0.02, 1.25)))
    for index, color in enumerate(("#ff5a4d", "#ffd24d", "#4da6ff")):
        glass = Material(color, opacity=0.25, transparency="filtered", specular=0.4)
        at = -2.4 + 0.7 * index, 0, 2.8
        _place(model, f"pane {index}", pane, glass, at)


def _upright(mesh: trimesh.Trimesh) -> trimesh.Trimesh:
    """With its axis along y, and standing on y = 0."""
    mesh.apply_transform(_Y_FROM_Z)
    return mesh.apply_translation((0, -mesh.bounds[0, 1], 0))


def _place(
    model: Model,
    name: str,
    mesh: trimesh.Trimesh,
    material: Material,
    at: tuple[float, float, float],
    turn: float = 0.0,
) -> None:
    pose = translation_matrix(at) @ rotation_matrix(math.radians(turn), (0, 1, 0))
    model.scene.add_geometry(mesh, node_name=name, geom_name=name, transform=pose)
    model.materials[name] = material
