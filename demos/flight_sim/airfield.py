"""The runway and its buildings, in metres. The runway lies along the x axis."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PIL import Image
from trimesh import Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import SimpleMaterial

from ..common.shapes import Z, box, grid, joined, lathe, loft, noise, pose, rgb, rod, sheet

HALF_SIZE = (600.0, 200.0)
START = np.array([-375.0, 0.0, 0.0])
TOWER_EYE = np.array([-352.0, 23.0, -48.0])

_ASPHALT, _CONCRETE, _WHITE, _YELLOW = "#7c7f86", "#aaa79d", "#f4f2ea", "#f0c030"
_END, _EDGE = 400, 11

Patch = tuple[float, float, float, float, str]  # from x, to x, from z, to z, colour

# Strokes of the runway's numbers: from and to along it, from and to across it.
_TOP, _MIDDLE, _BOTTOM = (10, 12, 0, 4), (5, 7, 0, 4), (0, 2, 0, 4)
_DIGITS = {
    "0": [_TOP, _BOTTOM, (0, 12, 0, 1), (0, 12, 3, 4)],
    "9": [_TOP, _MIDDLE, _BOTTOM, (5, 12, 0, 1), (0, 12, 3, 4)],
    "2": [_TOP, _MIDDLE, _BOTTOM, (5, 12, 3, 4), (0, 7, 0, 1)],
    "7": [_TOP, (0, 12, 3, 4)],
}


def ground() -> Trimesh:
    """Cut into cells, not laid in layers: it is all in one plane, and nothing can z-fight."""
    patches = list(_patches())
    xs, zs = (np.unique([patch[axis : axis + 2] for patch in patches]) for axis in (0, 2))
    colors = np.zeros((len(xs) - 1, len(zs) - 1, 3))
    for *edges, color in patches:
        along, across = np.searchsorted(xs, edges[:2]), np.searchsorted(zs, edges[2:])
        colors[slice(*np.sort(along)), slice(*np.sort(across))] = rgb(color)
    mesh = sheet(grid(xs, zs), colors)
    # A textured mesh keeps its colours among its attributes.
    mesh.face_attributes["color"] = mesh.visual.face_colors
    mesh.visual = TextureVisuals(mesh.vertices[:, ::2] / 16, _grain())
    return mesh


def buildings() -> list[Trimesh]:
    hangars = [
        _hangar(color).apply_translation((x, 0, -112))
        for x, color in ((-272, "#3f6f96"), (-240, "#d99a2b"), (-208, "#3f6f96"))
    ]
    return [*hangars, _tower().apply_translation((-352, 0, -56)), _windsock((-300, 0, -19))]


def edge_markers() -> Trimesh:
    cone = [(0.3, 0), (0.2, 0.25), (0.12, 0.45), (0, 0.7)]
    colors = np.array([[rgb("#ff7a1a")], [rgb(_WHITE)], [rgb("#ff7a1a")]])
    marker = lathe(cone, colors, 8)
    places = [(x, 0, side * (_EDGE + 2)) for x in range(-_END, _END + 1, 40) for side in (-1, 1)]
    return joined(*(joined(marker).apply_translation(place) for place in places))


def _grain() -> SimpleMaterial:
    """A faint mottling that tiles. It gives a sense of speed."""
    x, z = np.mgrid[:512, :512] / 8
    image = Image.fromarray((225 + 30 * noise(x, z, seed=2)).astype(np.uint8))
    return SimpleMaterial(image, diffuse=(255, 255, 255), specular=(0, 0, 0))


def _patches() -> Iterator[Patch]:
    """Later ones paint over earlier ones."""
    length, width = HALF_SIZE
    yield -length, length, -width, width, "#87af4c"
    for x in range(-400, 400, 40):  # the mower's stripes
        yield x, x + 20, -40, 40, "#94bb55"
    yield -290, -190, -100, -40, _CONCRETE
    yield -_END, -140, -50, -40, _CONCRETE
    for x in (-_END, -160):
        yield x, x + 12, -40, 0, _CONCRETE
    yield -_END, -140, -45.2, -44.8, _YELLOW
    yield -_END, _END, -_EDGE, _EDGE, _ASPHALT
    for x in range(-340, 340, 20):
        yield x, x + 12, -0.25, 0.25, _WHITE
    for side, number in ((1, "09"), (-1, "27")):
        yield -_END, _END, side * 10, side * 10.5, _WHITE
        for z in (-9, -7, -5, -3, 2, 4, 6, 8):
            yield -side * 396, -side * 380, z, z + 1, _WHITE
        for z in (-7, 5):
            yield -side * 300, -side * 280, z, z + 2, _WHITE
        for digit, left in zip(number, (-5, 1), strict=True):
            for near, far, first, last in _DIGITS[digit]:
                edges = np.array([near - 362, far - 362, left + first, left + last]) * side
                yield *edges, _WHITE


def _hangar(color: str) -> Trimesh:
    angles = np.linspace(0, np.pi, 17)
    arch = np.stack([13 * np.cos(angles), 3 + 6 * np.sin(angles), 0 * angles], axis=-1)
    outline = np.vstack([(13, 0, 0), arch, (-13, 0, 0)])
    walls = np.array([outline * size + Z * z for size, z in ((0, -12), (1, -12), (1, 12), (0, 12))])
    ribs = np.array([arch * (1.03, 1.04, 1) + Z * z for z in np.linspace(-12.6, 12.6, 10)])
    shades = np.array([[rgb(color) * (1 - 0.1 * (rib % 2))] for rib in range(9)])
    doors = [box((4, 5.4, 0.4), (x, 0, 12.3), color) for x in (-9.2, 9.2)]
    opening = box((15, 5.2, 0.2), (0, 0, 12.1), "#2a2c33")
    lintel = box((23, 0.4, 0.6), (0, 5.3, 12.3), "#54565c")
    return joined(loft(walls, "#efe6d2"), sheet(ribs, shades), opening, lintel, *doors)


def _tower() -> Trimesh:
    storeys = [  # radius and height, and the colour from there up
        (3.2, 0, _WHITE),
        (3.0, 5, "#c8372a"),
        (2.85, 8, _WHITE),
        (2.7, 11, "#c8372a"),
        (2.6, 14, _WHITE),
        (5.0, 15.5, _WHITE),
        (5.0, 16.5, _WHITE),
        (3.8, 16.5, "#2c5876"),
        (4.5, 19.4, _WHITE),
        (5.3, 19.4, "#c8372a"),
        (5.3, 19.9, "#c8372a"),
        (0, 21.2, _WHITE),
    ]
    colors = np.array([[rgb(color)] for *_, color in storeys[:-1]])
    return joined(
        lathe([storey[:2] for storey in storeys], colors, 8),
        rod((0, 21, 0), (0, 25, 0), 0.1, _WHITE),
        box((12, 4, 7), (7, 0, -1), "#efe6d2"),
        box((13, 0.4, 8), (7, 4, -1), "#c8372a"),
    )


def _windsock(at: tuple[float, float, float]) -> Trimesh:
    colors = np.array([[rgb(_WHITE if band % 2 else "#ff6a14")] for band in range(5)])
    sock = lathe(np.linspace((0.5, 0), (0.2, 3.2), 6), colors, 10)
    sock.apply_transform(pose((0, 6, 0), 100, Z))
    return joined(rod((0, 0, 0), (0, 6.5, 0), 0.08, _WHITE), sock).apply_translation(at)
