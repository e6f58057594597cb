"""Scenes that are hard on shadow maps. The accuracy benchmark and the tests both judge them."""

from dataclasses import dataclass, replace

import numpy as np
import trimesh
from trimesh import creation

import pyglet_shadows as ps
from tests.support.shapes import ball, box, painted, pane, pose, scene_of, sheet, yard


@dataclass
class Case:
    scene: trimesh.Scene
    light: object
    eye: tuple
    target: tuple = (0, 0.3, 0)
    fov: float = 50
    orthographic: bool = False

    @property
    def camera(self):
        return ps.Camera(self.eye, self.target, fov=self.fov, orthographic=self.orthographic)

    def placed(self, scale=1.0, offset=(0, 0, 0)):
        """The same picture in another unit, or far from the origin."""
        self.scene.apply_transform(pose(*offset) @ np.diag([scale, scale, scale, 1]))
        if hasattr(self.light, "position"):
            self.light.position = self.light.position * scale + offset
        eye, target = (np.multiply(point, scale) + offset for point in (self.eye, self.target))
        return replace(self, eye=eye, target=target)


def sun(elevation, azimuth):
    up, around = np.radians([elevation, azimuth])
    return ps.DirectionalLight(
        (-np.cos(up) * np.sin(around), -np.sin(up), -np.cos(up) * np.cos(around))
    )


def in_yard(light, **view):
    return Case(yard(), light, **{"eye": (3, 4, 7), **view})


def open_meshes():
    """One faces the light and one faces away; both must cast."""
    awning = sheet(1.5)
    up, down = pose(-1.5, 1, 0), pose(1.5, 1, 0, turn=np.pi, axis=(1, 0, 0))
    scene = scene_of(floor=sheet(10), up=(awning, up), down=(awning, down))
    return Case(scene, sun(50, 200), (0, 3, 6))


def stacked_boxes():
    """Seen from the dark side, where light would leak through the joints."""
    brick = box(1, 0.5, 0.3)
    wall = {f"b{x}{y}": (brick, pose(x - 2, y / 2, 0)) for x in range(5) for y in range(4)}
    return Case(scene_of(floor=(box(12, 1, 12), pose(y=-1)), **wall), sun(25, 170), (1, 2.5, 5))


def tower_behind():
    tower = (box(3, 120, 3), pose(0, 0, 600))
    return Case(scene_of(ground=sheet(3000), tower=tower), sun(8, 0), (6, 2, 0), (0, 0, -12))


def room(position):
    """One closed mesh with the bulb inside it."""
    balls = {
        f"ball{i}": (ball(0.25), pose(1.6 * np.cos(i), 2 + 1.4 * np.sin(2.4 * i), 1.6 * np.sin(i)))
        for i in range(14)
    }
    scene = scene_of(room=box(8, 4, 8), pillar=(box(0.3, 4, 0.3), pose(-1, 0, -3)), **balls)
    return Case(scene, ps.PointLight(position), (2.5, 1.8, 3.7), (-0.5, 1.8, 0), fov=75)


def streets(light, eye=(8, 1.7, 90), target=(7, 0, 80), count=400, distinct=6, **view):
    rng, side = np.random.default_rng(3), int(count**0.5)
    houses = [box(*rng.uniform((5, 4, 5), (9, 14, 9))) for _ in range(distinct)]
    nodes = {"ground": (box(side * 18 + 60, 1, side * 18 + 60), pose(y=-1))}
    for i in range(count):
        x, z = (np.array(divmod(i, side)) - side // 2) * 18
        nodes[f"house{i}"] = houses[i % distinct], pose(x, 0, z, rng.uniform(-0.3, 0.3))
    post = box(0.12, 1.1, 0.12)
    nodes |= {f"post{i}": (post, pose(9.2, 0, 87 - 0.6 * i)) for i in range(12)}
    return Case(scene_of(**nodes), light, eye, target, **view)


def hills():
    side = 80
    x, z = np.meshgrid(*[np.linspace(-150, 150, side)] * 2)

    def height(x, z):
        return 9 * np.sin(x / 17) * np.cos(z / 23) + 2 * np.sin(x / 7 + z / 9)

    grid = np.arange(side**2).reshape(side, side)
    quads = np.dstack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]]).reshape(-1, 4)
    points = np.dstack([x, height(x, z), z]).reshape(-1, 3)
    land = painted(trimesh.Trimesh(points, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])))
    tree = painted(creation.cone(2, 8, 10, transform=pose(turn=-np.pi / 2, axis=(1, 0, 0))))
    places = np.random.default_rng(5).uniform(-70, 70, (60, 2))
    trees = {f"t{i}": (tree, pose(x, height(x, z) - 1, z)) for i, (x, z) in enumerate(places)}
    return Case(scene_of(land=land, **trees), sun(24, 100), (5, 22, 60), (0, 0, 0))


def glider():
    """A few metres of aircraft over ten kilometres of ground."""
    wing, hull = (box(14, 0.1, 0.9), pose(0, 9, 0, 0.3)), (box(0.6, 0.6, 7), pose(0, 8.5, 1, 0.3))
    scene = scene_of(ground=sheet(10_000), wing=wing, hull=hull)
    return Case(scene, sun(55, 40), (2, 13, 12), (-3, 2, -4))


def double_sided_panes():
    panes = {f"p{i}": (pane(1.5), pose(i - 2, 0.8, 0, turn=0.9 * i)) for i in range(5)}
    return Case(scene_of(floor=sheet(10), **panes), ps.PointLight((1, 3, 2)), (2, 3, 6))


def spot():
    return ps.SpotLight((4, 6, 3), (-4, -6, -3), 40)


CASES = {
    "sun": lambda: in_yard(sun(45, 70)),
    "dusk": lambda: in_yard(sun(8, 110)),
    "sun overhead": lambda: in_yard(ps.DirectionalLight((0, -1, 0))),
    "spot": lambda: in_yard(spot()),
    "very wide spot": lambda: in_yard(ps.SpotLight((0, 2.6, 1), (0, -1, 0), 88)),
    "bulb among objects": lambda: in_yard(ps.PointLight((-0.3, 1.4, -0.6))),
    "distant bulb": lambda: in_yard(ps.PointLight((400, 500, 100))),
    "orthographic": lambda: in_yard(sun(35, 70), orthographic=True),
    "millimetres": lambda: in_yard(spot()).placed(scale=1e-3),
    "kilometres": lambda: in_yard(sun(45, 70)).placed(scale=1e3),
    "map coordinates": lambda: in_yard(spot()).placed(offset=(4e5, 0, 5e6)),
    "open meshes": open_meshes,
    "double-sided panes": double_sided_panes,
    "stacked boxes": stacked_boxes,
    "tower behind the eye": tower_behind,
    "cube seams": lambda: room((0, 2, 0)),
    "bulb at a wall": lambda: room((-3.99, 2, 0)),
    "street": lambda: streets(sun(35, 80)),
    "street under a lamp": lambda: streets(ps.PointLight((70, 60, 100))),
    "street under a soft lamp": lambda: streets(ps.PointLight((70, 60, 100), radius=0.01)),
    "town from the air": lambda: streets(sun(35, 80), (0, 80, 200), (0, 0, 60)),
    "town, isometric": lambda: streets(sun(35, 80), (40, 40, 40), (0, 0, 0), orthographic=True),
    "telephoto": lambda: streets(sun(35, 80), (9, 70, 220), (8.5, 0, 84), fov=4),
    "hills": hills,
    "glider": glider,
}
