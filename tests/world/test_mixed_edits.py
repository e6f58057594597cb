"""After any mix of edits, by handle and through trimesh, a frame equals a fresh graph's."""

import random

import numpy as np
import pytest

import pyglet_shadows as ps
from pyglet_shadows.scene import identity, listing
from pyglet_shadows.scene.instances import Instances
from pyglet_shadows.scene.levels import check_levels
from pyglet_shadows.scene.world import World
from tests.support.shapes import ball, box, pose, scene_of, yard

SIZE = (96, 72)
COLUMNS = (
    *("names", "matrices", "colors", "index_counts", "is_shown", "casts", "receives"),
    *("is_translucent", "is_solid", "is_mirrored", "is_catcher", "style_of"),
)


class Game:
    """Makes random edits, and remembers those that are not in the trimesh scene."""

    def __init__(self, seed, world, scene, set_levels):
        self.rng, self.world, self.scene = random.Random(seed), world, scene
        self.set_levels, self.settings, self.levels = set_levels, {}, []
        cart = scene_of(body=box(0.6, 0.3, 1))
        cart.add_geometry(ball(0.2, 1), "wheel", "wheel", "body", pose(x=0.5))
        # Merged, instanced from a few on, and clustered.
        self.meshes = [box(0.5, 0.5, 0.5), ball(0.4, 2), ball(0.5, 4)]
        self.sources = [*self.meshes[:2] * 3, self.meshes[2], cart]
        self.tint = ps.Material("#ff8000")
        self.materials = None, self.tint, ps.Material("#2040ff", specular=0.5)

    def name(self):
        names = [name for name in self.scene.graph.nodes if name not in ("world", "ground")]
        return self.rng.choice(names) if names else self.spawn().name

    def node(self):
        return self.world.node(self.name())

    def place(self):
        rng = self.rng  # on a coarse grid, so that faces coincide and depths tie
        return pose(rng.randint(-4, 4) / 2, rng.choice([0, 0, 1]), rng.randint(-4, 4) / 2)

    def spawn(self, source=None):
        source, parent = source or self.rng.choice(self.sources), None
        if self.rng.random() < 0.2 and len(self.scene.graph.nodes) > 2:
            parent = self.name()
        return self.world.spawn(source, name=None, parent=parent, matrix=self.place())

    def new_parent(self, name):
        below = self.scene.graph.transforms.successors(name)
        return self.rng.choice([n for n in self.scene.graph.nodes if n not in below])

    def edit(self):
        rng, scene, name = self.rng, self.scene, self.name()
        node, forest = self.world.node(name), scene.graph.transforms
        has_parent = name in forest.parents

        def setting(key, *values):
            value = self.settings.setdefault(node, {})[key] = rng.choice(values)
            setattr(node, key, value)

        def swarm():
            nodes = [self.spawn(self.meshes[0]) for _ in range(40)]
            for each in rng.sample(nodes, rng.choice([2, 38])):
                if each.name in forest.node_data:
                    each.remove()

        def move_through_trimesh():
            scene.graph.update(name, self.new_parent(name), matrix=self.place())
            forest._cache.pop("children", None)  # which trimesh keeps when an old edge is reused

        def ripple():
            mesh = rng.choice(self.meshes)
            waves = rng.choice([0.02, 0.2]) * np.sin(20 * mesh.vertices[:, 1:2] + rng.random())
            mesh.vertices = mesh.vertices * (1 + waves)

        def levels():
            self.levels = rng.choice([[], [(6, self.meshes[0])], [(7, self.meshes[2]), (8, None)]])
            self.set_levels(self.meshes[1], self.levels)

        def geometry():
            return rng.choice([*scene.geometry, "missing"])

        placing = [
            lambda: setattr(node, "position", self.place()[:3, 3]),
            lambda: setattr(node, "rotation", [rng.gauss(0, 1) for _ in range(4)]),
            lambda: setattr(node, "scale", rng.choice([1, 0.5, (-1, 1, 1)])),
            lambda: self.world.set_transforms([name], [self.place()]),
        ]
        rng.choice(
            [
                *[self.spawn] * 4,
                *[node.remove] * 2,
                *placing * has_parent,
                swarm,
                lambda: setattr(node, "parent", self.new_parent(name)),
                lambda: setting("visible", True, False),
                lambda: setting("casts_shadows", True, False),
                lambda: setting("receives_shadows", True, False),
                *[lambda: setting("material", *self.materials)] * 2,
                lambda: setattr(self.tint, "color", (rng.random(), 1.0, 0.0)),
                lambda: setattr(self.tint, "opacity", rng.choice([1, 0.5])),
                levels,
                *[move_through_trimesh] * 2,
                lambda: scene.add_geometry(ball(0.3, 1), f"{rng.random()}", transform=self.place()),
                lambda: forest.node_data[name].update(geometry=geometry()),
                lambda: forest.remove_node(name),
                lambda: scene.delete_geometry(geometry()),
                lambda: scene.geometry.update({geometry(): rng.choice(self.meshes)}),
                lambda: setattr(
                    rng.choice(self.meshes).visual, "vertex_colors", rng.choices(range(256), k=3)
                ),
                *[ripple] * 2,
            ]
        )()

    def repeat_on(self, world, set_levels):
        set_levels(self.meshes[1], self.levels)
        for node, values in self.settings.items():
            for key, value in values.items() if node.name in self.scene.graph.nodes else ():
                setattr(world.node(node.name), key, value)


@pytest.mark.parametrize(
    ("seed", "method"),
    [(0, ps.ShadowMapPass), (1, ps.ShadowVolumePass), (2, ps.BlobShadowPass)],
)
def test_each_frame_equals_a_fresh_graphs(make_graph, seed, method):
    shadows = method(128) if method is ps.ShadowMapPass else method()
    settings = {"size": SIZE, "camera": ps.Camera((3, 3, 6), (0, 0, 0)), "passes": [shadows]}
    graph = make_graph(yard(), **settings)
    game = Game(seed, graph, graph.scene, graph.set_levels)
    for step in range(25):
        for _ in range(3):
            game.edit()
        with make_graph(graph.scene, **settings) as fresh:
            game.repeat_on(fresh, fresh.set_levels)
            assert np.array_equal(graph.capture(), fresh.capture()), f"step {step}"


def without_gl(scene):
    world = World(Instances(scene))
    levels = world.instances.node_meshes.set_levels
    return world, lambda mesh, pairs: levels(*check_levels(scene, mesh, pairs))


@pytest.mark.parametrize("seed", range(4))
def test_the_instances_equal_fresh_ones_and_trimeshs_matrices(monkeypatch, seed):
    """With no drawing, far more edits can be tried."""
    if seed % 2:  # so that this scene counts as a large one
        monkeypatch.setattr(identity, "_RUN", 8)
        monkeypatch.setattr(listing, "_LEAST_SPARE", 4)
    scene, eye = yard(), np.array([3.0, 3, 6])
    world, set_levels = without_gl(scene)
    game, ours = Game(seed, world, scene, set_levels), world.instances
    game.meshes[2] = game.sources[-2] = ball(0.5, 1)
    for step in range(50):
        for _ in range(game.rng.choice([1, 2, 8])):
            game.edit()
        other, set_other_levels = without_gl(scene)
        game.repeat_on(other, set_other_levels)
        fresh = other.instances
        ours.update(eye)
        fresh.update(eye)
        for name in COLUMNS:
            assert np.array_equal(getattr(ours, name)[ours.occupied], getattr(fresh, name)), step
        assert ours.styles == fresh.styles
        for name in fresh.names[:5]:
            matrix = ours.hierarchy.world[ours.hierarchy.rows[name]]
            assert np.allclose(matrix, world.node(name).world_matrix)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda scene: scene.graph.update("bad", matrix=np.full((4, 4), np.nan)), "NaN"),
        (lambda scene: scene.graph.update("bad", matrix=pose(1e18), geometry="cube"), "reaches"),
        (lambda scene: [scene.graph.update(*p) for p in [("bad", "a"), ("a", "bad")]], "cycle"),
        (lambda scene: scene.add_geometry(box(1, 1, 1).apply_scale(np.inf), "bad"), "infinite"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_edits_beside_a_refused_one_are_not_lost(spoil, message):
    scene = yard()
    world, _ = without_gl(scene)
    ours = world.instances
    ours.update()
    world.node("pole").remove()
    world.node("cube").position = (1, 2, 3)
    world.spawn(box(1, 1, 1), None, "ball", None)
    spoil(scene)
    for _ in range(2):
        with pytest.raises(ps.ShadowsError, match=message):
            ours.update()
    world.node("bad").remove()
    fresh = Instances(scene)
    ours.update()
    fresh.update()
    for name in COLUMNS:
        assert np.array_equal(getattr(ours, name)[ours.occupied], getattr(fresh, name)), name


def test_changed_boxes_are_where_casters_were_and_are():
    world, _ = without_gl(scene_of(**{name: box(1, 2, 1) for name in "abcde"}))
    instances = world.instances
    instances.update()
    version = instances.version
    world.node("a").position = (5, 0, 0)
    instances.update()
    world.node("a").remove()
    world.node("b").material = ps.Material("#ff0000")  # which no shadow shows
    instances.update()
    assert set(map(tuple, instances.changed_boxes(version).center.T)) == {(0, 1, 0), (5, 1, 0)}
    assert instances.moved_since(version).tolist() == [0, 1]
    assert instances.changed_boxes(version - 1) is None
