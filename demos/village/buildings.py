"""Houses, a well and a lantern, in metres. Each stands on the origin and faces +z."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import trimesh
from trimesh import Trimesh

from ..common.shapes import X, Y, Z, ball, box, joined, lathe, loft, pose, rod
from .surfaces import grain, patterned, planks, shingles, stones

WALL = 0.25
DOOR_WIDTH, DOOR_HEIGHT = 1.3, 2.2
INN = np.array([9.0, 3.4, 7.5])  # width, height of the walls, depth
HEARTH = np.array([0.0, 0.55, -2.75])
FIREPLACE = np.array([(-1.05, 0, -3.5), (1.05, 3.4, -2.5)])  # its low and high corner
LANTERN_FLAME = np.array([0.0, 2.35, 0.5])

_TIMBER, _STONE, _IRON, _OAK = "#4e3524", "#aaa398", "#2b2a2c", "#9a7048"


def house(size: tuple[float, float, float], plaster: str, roof: str) -> trimesh.Scene:
    """Its nodes are "walls", "stonework", "roof" and "windows"."""
    door = box((DOOR_WIDTH - 0.2, DOOR_HEIGHT - 0.1, 0.2), Z * size[2] / 2, "#7a4a2b")
    return _building(np.array(size), [box(size, 0 * Y, plaster), door], plaster, roof)


def inn() -> trimesh.Scene:
    """A hollow house, which also has the nodes "room", "fire" and "door"."""
    plaster = "#f0dfb8"
    _, height, depth = INN
    walls = [box(high - low, _underside(low, high), plaster) for low, high in inn_walls()]
    above = box((DOOR_WIDTH, height - DOOR_HEIGHT, WALL), Z * (depth - WALL) / 2, plaster)
    scene = _building(INN, [*walls, above.apply_translation(Y * DOOR_HEIGHT)], plaster, "#8f4634")
    scene.add_geometry(patterned(joined(*_furniture()), planks()), "room")
    flames = [(0, -0.35), (0.3, -0.25), (0.22, 0.05), (0, 0.5)]
    scene.add_geometry(lathe(flames, "#ffffff", 7), "fire", transform=pose(HEARTH))
    leaf = box((DOOR_WIDTH + 0.1, DOOR_HEIGHT + 0.1, 0.1), X * DOOR_WIDTH / 2 - 0.05 * Y, "#8a3a28")
    hinge = pose((-DOOR_WIDTH / 2, 0, (depth - WALL) / 2))
    scene.add_geometry(patterned(leaf, planks()), "door", transform=hinge)
    return scene


def inn_walls() -> np.ndarray:
    """(walls, 2, 3): the low and high corner of each."""
    x, y, z = INN * (0.5, 1, 0.5)
    spans = [(-x, -z, x, WALL - z), (-x, -z, WALL - x, z), (x - WALL, -z, x, z)]
    spans += [(-x, z - WALL, -DOOR_WIDTH / 2, z), (DOOR_WIDTH / 2, z - WALL, x, z)]
    return np.array([[(x0, 0, z0), (x1, y, z1)] for x0, z0, x1, z1 in spans])


def tower() -> trimesh.Scene:
    shaft = [box((5, 13, 5), 0 * Y, _STONE), box((5.5, 0.4, 5.5), 9 * Y, "#c4bdb0")]
    spire = lathe([(0, 13), (4.3, 12.9), (2.4, 15), (0, 21)], "#55707c", 4)
    panes = [
        box((1.0, 2.0, 5.06), height * Y, "#ffffff", turn) for height in (5, 10) for turn in (0, 90)
    ]
    return _scene(
        stonework=patterned(joined(*shaft), stones(), 4),
        roof=patterned(spire.apply_transform(pose(turn=45)), shingles()),
        windows=joined(*panes),
    )


def well() -> trimesh.Scene:
    ring = lathe([(1.2, 0), (1.2, 0.9), (0.9, 0.9), (0.9, 0.3), (0, 0.3)], _STONE, 12)
    posts = [box((0.14, 2.4, 0.14), X * x, _TIMBER) for x in (-1.05, 1.05)]
    winch = rod((-1.2, 1.6, 0), (1.2, 1.6, 0), 0.07, _OAK)
    bucket = lathe([(0, 1.0), (0.13, 1.0), (0.17, 1.3), (0.01, 1.3), (0.01, 1.6)], _OAK, 8)
    return _scene(
        stonework=patterned(ring, stones()),
        walls=patterned(joined(*posts, winch, bucket), grain()),
        roof=patterned(_roof(np.array([2.2, 2.3, 1.3]), "#8f4634"), shingles()),
    )


def lantern() -> trimesh.Scene:
    """A post, and the node "glass" around LANTERN_FLAME."""
    cap = lathe([(0, 0.16), (0.15, 0.16), (0.02, 0.28), (0.01, 0.45)], _IRON, 4)
    post = joined(
        box((0.1, 2.9, 0.1), 0 * Y, _TIMBER),
        box((0.06, 0.06, 0.65), (0, 2.76, 0.3), _TIMBER),
        cap.apply_translation(LANTERN_FLAME),
    )
    glass = lathe([(0, -0.16), (0.08, -0.16), (0.13, 0.16), (0, 0.16)], "#ffffff", 4)
    return _scene(post=post, glass=glass.apply_translation(LANTERN_FLAME))


def fence(length: float) -> Trimesh:
    xs = np.arange(-length / 2, length / 2, 0.22)
    pickets = [box((0.1, 0.95 + 0.06 * np.sin(9 * x), 0.03), X * x, "#d9cfb8") for x in xs]
    rails = [box((length, 0.07, 0.04), (0, y, -0.03), "#b9ad94") for y in (0.25, 0.7)]
    return joined(*pickets, *rails)


def barrel() -> Trimesh:
    return lathe([(0, 0), (0.3, 0), (0.37, 0.3), (0.37, 0.6), (0.3, 0.9), (0, 0.88)], _OAK, 12)


def _scene(**meshes: Trimesh) -> trimesh.Scene:
    scene = trimesh.Scene()
    for name, mesh in meshes.items():
        scene.add_geometry(mesh, name)
    return scene


def _underside(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return (low + high) / 2 * (1, 0, 1) + low * Y


def _building(size: np.ndarray, walls: list[Trimesh], plaster: str, roof: str) -> trimesh.Scene:
    width, height, depth = size
    gable = np.array(
        [(0, height, -depth / 2), (0, height + 0.45 * depth, 0), (0, height, depth / 2)]
    )
    frames, panes = zip(*(_facade(size, turn) for turn in (0, 90, 180, 270)), strict=True)
    chimney = box((0.8, 0.5 * depth + 0.6, 0.8), (0.25 * width, height, -0.15 * depth), _STONE)
    return _scene(
        walls=patterned(joined(*walls, _prism(gable, width, plaster), *frames), grain()),
        stonework=patterned(joined(chimney, *_footing(size)), stones()),
        roof=patterned(_roof(size, roof), shingles()),
        windows=joined(*panes),
    )


def _prism(outline: np.ndarray, width: float, color: str) -> Trimesh:
    """A convex outline in the plane x = 0, drawn out along x."""
    middle = np.broadcast_to(outline.mean(axis=0), outline.shape)
    ends = ((middle, -1), (outline, -1), (outline, 1), (middle, 1))
    return loft(np.array([ring + X * side * width / 2 for ring, side in ends]), color)


def _roof(size: np.ndarray, color: str) -> Trimesh:
    width, height, depth = size
    ridge, run = Y * (height + 0.45 * depth), depth / 2 + 0.45
    slopes = []
    for side in (-1, 1):
        eave = ridge + run * (side * Z - 0.9 * Y)
        outline = np.array([ridge, eave, eave + 0.18 * Y, ridge + 0.18 * Y])
        slopes.append(_prism(outline, width + 0.8, color))
    return joined(*slopes)


def _footing(size: np.ndarray) -> Iterator[Trimesh]:
    width, _, depth = size
    beside = (width - DOOR_WIDTH) / 2
    yield box((width + 0.3, 0.7, 0.16), -Z * (depth / 2 + 0.07), _STONE)
    for side in (-1, 1):
        yield box((0.16, 0.7, depth), X * side * (width / 2 + 0.07), _STONE)
        at = side * (DOOR_WIDTH + beside + 0.15) / 2, 0, depth / 2 + 0.07
        yield box((beside + 0.15, 0.7, 0.16), at, _STONE)


def _facade(size: np.ndarray, turn: float) -> tuple[Trimesh, Trimesh]:
    """The timbers and the window panes of one wall. The front's middle bay is the door's."""
    width, height, depth = size[::-1] if turn % 180 else size
    out, bay = Z * (depth / 2 + 0.02), width / 3
    timbers = [box((0.2, height, 0.1), out + X * bay * i, _TIMBER) for i in (-1.5, -0.5, 0.5, 1.5)]
    panes = []
    for floor in np.arange(0, height - 2, 2.6):
        timbers.append(box((width, 0.2, 0.12), out + Y * min(floor + 2.5, height - 0.2), _TIMBER))
        for x in (-bay, bay):
            sill = out + X * x + Y * (floor + 1.1)
            panes.append(box((0.8, 0.95, 0.06), sill, "#ffffff"))
            timbers.append(box((1.1, 0.08, 0.26), sill - 0.08 * Y, _TIMBER))
            timbers.append(box((0.9, 0.05, 0.1), sill + 0.5 * Y, _TIMBER))
            timbers += [box((0.06, 1, 0.1), sill + X * dx, _TIMBER) for dx in (-0.42, 0, 0.42)]
        if floor or turn:
            foot = out + Y * (floor + 0.1)
            timbers.append(rod(foot - X * bay / 2, foot + X * bay / 2 + 2.4 * Y, 0.07, _TIMBER, 4))
    frames, glass = (
        joined(*meshes).apply_transform(pose(turn=turn)) for meshes in (timbers, panes)
    )
    return frames, glass


def _furniture() -> Iterator[Trimesh]:
    """With the room's own lining, which the game keeps from the light of the sky."""
    width, height, depth = INN - (2 * WALL, 0, 2 * WALL)
    yield box((width, 0.03, depth), 0 * Y, _OAK)
    yield box((width, 0.1, depth), Y * (height - 0.1), _OAK)
    for low, high in inn_walls():
        inward = -0.02 * np.sign(low + high) * (1, 0, 1) * (high - low < 2 * WALL)
        yield box(high - low - 0.02, _underside(low, high) + inward, "#d9b98a")
    yield box(
        (DOOR_WIDTH + 0.1, height - DOOR_HEIGHT, 0.04), (0, DOOR_HEIGHT, depth / 2), "#d9b98a"
    )
    for x in (-3, -1, 1, 3):
        yield box((0.2, 0.25, depth), (x, height - 0.35, 0), _TIMBER)
    for side in (-1, 1):
        yield box((0.35, 1.4, 1.0), (side * 0.85, 0, -3.0), _STONE)
        yield box((1.0, 0.08, 2.2), (side * 2.5, 0.75, 0), _OAK)
        for z in (-0.8, 0.8):
            yield box((0.7, 0.75, 0.08), (side * 2.5, 0, z), _TIMBER)
            yield lathe(
                [(0.12, 0), (0.06, 0.4), (0.22, 0.45), (0, 0.5)], _OAK, 8
            ).apply_translation((side * 1.6, 0, 0.7 * z))
        yield ball((0.09, 0.13, 0.09), (side * 2.4, 0.95, 0.3 * side), "#c9703a", 1)
        yield barrel().apply_translation((side * 3.6, 0, -2.9))
    yield box((1.4, 1.4, 0.1), (0, 0, -3.42), "#2a2320")
    yield box((2.05, height - 1.4, 1.0), (0, 1.4, -3.0), _STONE)
