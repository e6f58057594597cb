"""Blobs against their formula, mostly seen from straight above."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.embedding import games
from tests.support import rays, shapes
from tests.support.shapes import ball, box, pose

from . import stage
from .stage import darkening, graph_of, on_ground

SIZE = (320, 240)
SOLID = np.zeros((2, 2), np.uint8)


def smoothstep(low, high, x):
    t = np.clip((x - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)


def shade_and_sight(graph):
    return 1 - rays.kept_light(graph), rays.look(graph.scene, graph.camera, SIZE)


def shade_on_ground(graph):
    """The shade of the pixels that show the plane y = 0, and their (x, z)."""
    shade, sight = shade_and_sight(graph)
    chosen = sight.plain & (np.abs(sight.point[..., 1]) < 1e-6)
    return shade[chosen], sight.point[chosen][:, ::2]


@pytest.mark.parametrize("light", ["sun", "spot", "point"])
@pytest.mark.parametrize("height", [0.0, 2.0])
def test_grows_and_fades_with_height(make_graph, light, height):
    scene = on_ground(ball=(ball(0.5), pose(0.3, 0.5 + height, -0.2)))
    shade, at = shade_on_ground(graph_of(make_graph, ps.BlobShadowPass(), scene, light))
    risen, distance = height / 6, np.linalg.norm(at - (0.3, -0.2), axis=1)
    expected = 0.85 * (1 - risen) * (1 - smoothstep(0.3, 1, distance / (0.9 * (1 + risen))))
    assert expected.max() > 0.5
    assert np.abs(shade - expected)[distance < 2.5].max() < 0.02


@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1e3, 0), (1, 5e6)])
def test_unit_and_place_do_not_matter(make_graph, scale, offset):
    expected = darkening(graph_of(make_graph, ps.BlobShadowPass()))
    scene = shapes.yard().apply_transform(pose(offset, offset, offset) @ stage.scaled(scale))
    eye = stage.camera()
    eye.eye, eye.target = eye.eye * scale + offset, eye.target * scale + offset
    found = darkening(graph_of(make_graph, ps.BlobShadowPass(), scene, camera=eye))
    assert (np.abs(found - expected) > 2).sum() <= 3


def test_lies_on_steps_but_not_on_its_node_or_above(make_graph):
    steps = {f"step{i}": (box(0.4, 0.2 * (i + 1), 3), pose(0.4 * i - 0.6)) for i in range(4)}
    scene = on_ground(**steps, ball=(ball(0.5), pose(y=1.5)), hat=(box(1, 0.1, 1), pose(y=2.2)))
    step = ps.BlobShadowPass(["ball"], texture=SOLID, size=3, growth=0, opacity=1, reach=4)
    eye, sun = ps.Camera((-3, 3, 4), (0, 1, 0)), ps.DirectionalLight((1, -0.6, -1))
    graph = graph_of(make_graph, step, scene, sun, camera=eye)
    shade, sight = shade_and_sight(graph)
    x, y, z = sight.point.transpose(2, 0, 1)
    judged = sight.plain & (stage.unshadowed(graph)[..., 1] > 60)
    under = judged & (y < 0.9) & (np.maximum(abs(x), abs(z)) < 1.45)
    assert (under & (sight.normal[..., 0] < -0.9)).sum() > 100  # risers
    assert np.abs(shade - (1 - (1 - y) / 4))[under].max() < 0.02
    assert (judged & (y > 1) & (y < 1.4)).sum() > 20
    assert not shade[judged & (y > 0.95)].any()


def test_falls_on_other_nodes_that_have_blobs(make_graph):
    scene = on_ground(crate=box(1.5, 1, 1.5), ball=(ball(0.3), pose(y=1.8)))
    shade, sight = shade_and_sight(graph_of(make_graph, ps.BlobShadowPass(), scene))
    assert shade[sight.plain & (np.abs(sight.point[..., 1] - 1) < 1e-6)].max() > 0.6


def test_tiles_and_walls_have_none_by_default(make_graph):
    tile = box(2, 0.1, 2)
    tiles = {f"t{x}{z}": (tile, pose(2.2 * x, 0, 2.2 * z)) for x in (-1, 0, 1) for z in (-1, 0, 1)}
    scene = on_ground(**tiles, wall=(box(12, 2, 0.5), pose(z=-4)))
    assert not darkening(graph_of(make_graph, ps.BlobShadowPass(), scene)).any()


def test_a_lone_figure_on_the_games_own_ground_has_one(make_graph):
    graph = graph_of(make_graph, ps.BlobShadowPass(), shapes.scene_of(figure=box(0.6, 1.8, 0.6)))
    graph.add_batch(games.batch_of(on_ground()))
    shadowed = graph.capture()
    graph.node("figure").casts_shadows = False
    assert (graph.capture().astype(int) - shadowed).max() > 50


def test_a_parent_has_one_blob_and_a_texture_turns_with_it(make_graph):
    scene = on_ground()
    scene.graph.update("cart", matrix=pose(y=1, turn=np.pi / 2))
    for name, x in (("front", 1.5), ("back", -1.5)):
        scene.add_geometry(box(1, 0.1, 1), name, parent_node_name="cart", transform=pose(x))
    top_right = np.zeros((8, 8, 4), np.uint8)
    top_right[:4, 4:, 3] = 255
    texture = ps.Texture(top_right, filter="nearest")
    eye = ps.Camera((5, 3, 0), (0, 0, 0), fov=50)
    step = ps.BlobShadowPass(["cart"], texture=texture, size=1, growth=0)
    shade, at = shade_on_ground(graph_of(make_graph, step, scene, camera=eye))
    # The cart's x is the world's −z, and its −z, the picture's top, is the world's −x.
    assert np.allclose(at[shade > 0.3].min(axis=0), (-0.5, -2), atol=0.06)
    assert np.allclose(at[shade > 0.3].max(axis=0), (0, 0), atol=0.06)


@pytest.mark.parametrize("light", ["sun", "spot", "point"])
def test_may_follow_the_light(make_graph, light):
    center = np.array([0.5, 1.0, 0.3])
    step = ps.BlobShadowPass(follow_lights=True, growth=0)
    graph = graph_of(make_graph, step, on_ground(ball=(ball(0.2), pose(*center))), light)
    ray = rays.towards(graph.lights[0], center)[0]
    shade, at = shade_on_ground(graph)
    near = np.linalg.norm(at - center[::2], axis=1) < 2.5
    middle = np.average(at[near], axis=0, weights=shade[near])
    assert np.linalg.norm(middle - (center - ray * center[1] / ray[1])[::2]) < 0.08


def test_another_up_and_an_eye_inside_the_blob(make_graph):
    scene = shapes.scene_of(floor=shapes.pane(12), ball=(ball(1), pose(z=3)))
    step, sun = ps.BlobShadowPass(up=(0, 0, 2)), ps.DirectionalLight((0, 0, -1))
    graph = graph_of(make_graph, step, scene, sun, camera=ps.Camera((0, 0, 1), (0, 0, 0)))
    assert 1 - rays.kept_light(graph)[120, 160] == pytest.approx(0.85 * (1 - 2 / 12), abs=0.01)


def test_hundreds_take_one_draw_and_follow_their_nodes(make_graph):
    pebble = ball(0.08, 1)
    places = np.array([(x, 0.3, z) for x in np.arange(20) / 4 - 2.5 for z in np.arange(20) / 4 - 3])
    nodes = {f"pebble{i}": (pebble, pose(*place)) for i, place in enumerate(places)}
    graph = graph_of(make_graph, ps.BlobShadowPass(), on_ground(**nodes))
    stage.unshadowed(graph)
    plain = graph.stats.draw_calls
    assert (darkening(graph) > 20).sum() > 3000
    assert graph.stats.draw_calls == 2 * plain + 1
    graph.set_transforms(list(nodes), [pose(x, 1.1, z) for x, _, z in places])
    assert not darkening(graph).any()


def test_a_misspelt_node_is_refused_but_one_may_leave(make_graph):
    step = ps.BlobShadowPass(["bal"])
    graph = graph_of(make_graph, step)
    with pytest.raises(ps.ShadowsError, match="no node 'bal': did you mean 'ball'"):
        graph.draw()
    step.nodes = ["ball"]
    assert darkening(graph).any()
    graph.scene.graph.transforms.remove_node("ball")
    assert not darkening(graph).any()


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("nodes", "ball"),
        ("nodes", [["ball"]]),
        ("texture", 3),
        ("size", 0),
        ("opacity", 2),
        ("reach", -1),
        ("growth", np.nan),
        ("up", (0, 0, 0)),
    ],
)
def test_bad_settings_are_named(setting, value):
    with pytest.raises(ps.ShadowsError, match=rf"BlobShadowPass\.{setting}"):
        ps.BlobShadowPass(**{setting: value})
