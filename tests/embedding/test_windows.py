"""Every kind of window, several of them, and targets that are not windows."""

import gc
import sys

import numpy as np
import pyglet
import pytest
from pyglet import gl
from pyglet.image import Texture
from pyglet.image.buffer import Framebuffer, Renderbuffer
from pyglet.math import Mat4

import pyglet_shadows as ps
from tests.support import rays, shapes

from .games import (
    BOUNDS,
    EYE,
    SIZE,
    TARGET,
    Game,
    batch_of,
    captured,
    difference,
    graph_in,
    live_objects,
    look,
    play,
    shown,
    yard_batch,
)

MSAA = {"sample_buffers": 1, "samples": 4}
# Python 3.10 allocates a cache for each function at its 1,024th call, so it takes longer to settle.
SETTLES_LATE = sys.version_info < (3, 11)


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(
    ("config", "tolerance"),
    [
        ({"depth_size": 0}, 1),
        ({"depth_size": 16}, 1),
        ({"stencil_size": 8}, 1),
        ({"red_size": 0, "green_size": 0, "blue_size": 0, "alpha_size": 0}, 8),  # a step of RGB565
    ],
    ids=str,
)
def test_the_window_shows_what_capture_does(open_window, graph_of, config, tolerance, samples):
    window = open_window(**config)
    graph = graph_of(shapes.yard(), window, samples=samples)
    graph.draw()
    assert difference(shown(window), captured(graph)) <= tolerance


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("config", [{}, MSAA], ids=["plain", "msaa"])
def test_later_3d_drawing_is_depth_tested(open_window, graph_of, config, samples):
    window = open_window(**config)
    graph = graph_of(shapes.yard(), window, camera=ps.WindowCamera(), samples=samples).attach()
    wall = shapes.scene_of(wall=(shapes.pane(6, 3), shapes.pose(z=-0.9)))
    batch, camera = batch_of(wall, (1.0, 0.0, 0.0, 1.0)), look(window)
    gl.glEnable(gl.GL_DEPTH_TEST)
    window.push_handlers(on_draw=lambda: window.clear() or batch.draw())
    picture = play(window)
    both = shapes.yard() + wall
    sight = rays.look(both, camera, SIZE)
    on_wall = np.isclose(sight.point[..., 2], -0.9, atol=1e-4) & (abs(sight.normal[..., 2]) > 0.99)
    is_red = (picture == (255, 0, 0)).all(axis=-1)
    assert (is_red == on_wall)[sight.plain].all() and on_wall[sight.plain].sum() > 300
    rest = sight.plain & ~on_wall
    assert np.median(abs(picture - captured(graph))[rest]) == 0


def test_an_orthographic_window_camera_matches_ours(window, graph_of):
    graph = graph_of(shapes.yard(), camera=ps.WindowCamera())
    look(window)
    window.projection = Mat4.orthogonal_projection(-4, 4, -3, 3, 0.1, 50)
    theirs = captured(graph)
    graph.camera = ps.Camera(EYE, TARGET, orthographic=True, height=6, near=0.1, far=50)
    assert abs(theirs - captured(graph)).mean() < 0.1 and theirs.max() > 200


def test_split_screen_with_our_cameras(window, graph_of):
    left = graph_of(shapes.yard(), viewport=(0, 0, 70, 120), background="#ff0000").attach()
    right = graph_of(shapes.yard(), viewport=(90, 0, 70, 120), samples=4).attach()
    window.push_handlers(on_draw=lambda: window.clear())
    for blue in (255, 0, 255):
        gl.glClearColor(0, 0, blue / 255, 1)
        gap = np.full((120, 20, 3), (0, 0, blue))
        assert difference(play(window), np.hstack([captured(left), gap, captured(right)])) == 0


@pytest.mark.parametrize("has_batch", [False, True])
def test_split_screen_with_the_games_cameras(window, graph_of, has_batch):
    batch, eyes = yard_batch(), {(0, 0, 80, 120): EYE, (80, 0, 80, 120): (-4, 3, 5)}
    scene = None if has_batch else shapes.yard()
    graphs = [graph_of(scene, camera=ps.WindowCamera(), viewport=area).attach() for area in eyes]
    for graph in graphs * has_batch:
        graph.add_batch(batch, bounds=BOUNDS)

    @window.event
    def on_draw():
        window.clear()
        for area, eye in eyes.items():
            gl.glViewport(*area)
            look(window, eye, aspect=2 / 3)
            if has_batch:
                batch.draw()

    pictures = [play(window) for _ in range(3)]
    halves = [look(window, eyes[g.viewport], aspect=2 / 3) and captured(g) for g in graphs]
    assert difference(np.array(pictures), np.hstack(halves)) <= 1


def test_a_minimised_window_draws_nothing_and_comes_back(window, graph_of, monkeypatch):
    game, graph = Game(window, yard_batch()), graph_of().attach()
    graph.add_batch(game.batch, bounds=BOUNDS)
    window.push_handlers(game)
    before = play(window)
    with monkeypatch.context() as patch:
        patch.setattr(window, "get_framebuffer_size", lambda: (0, 0))
        window.draw(0.01)
        assert graph.capture().shape == (0, 0, 4)
    assert difference(play(window), before) == 0


def pixels_of(texture):
    data = texture.get_image_data().get_data("RGBA", texture.width * 4)
    return np.frombuffer(data, np.uint8).reshape(texture.height, -1, 4)[::-1].astype(int)


@pytest.mark.parametrize("kind", ["texture", "region", "framebuffer"])
def test_drawing_into_the_games_texture(window, graph_of, kind):
    graph = graph_of(shapes.yard())
    target = texture = Texture.create(*SIZE) if kind != "region" else Texture.create(200, 120)
    if kind == "region":
        target = texture.get_region(40, 0, *SIZE)
    elif kind == "framebuffer":
        target, depth = Framebuffer(), Renderbuffer(*SIZE, gl.GL_DEPTH_COMPONENT24)
        target.attach_texture(texture)
        target.attach_renderbuffer(depth, attachment=gl.GL_DEPTH_ATTACHMENT)
    window.clear()
    graph.draw(target)
    pixels = pixels_of(texture)
    assert difference(pixels[:, -160:], graph.capture()) <= 1
    assert not pixels[:, :-160].any() and not shown(window).any()


def test_targets_that_cannot_serve(window, open_window, graph_of):
    graph, deleted, empty = graph_of(), Texture.create(4, 4), Framebuffer()
    deleted.delete()
    open_window()
    refusals = [("out.png", "Texture or Framebuffer"), (deleted, "deleted")]
    for target, words in [*refusals, (empty, "cannot be drawn"), (Framebuffer(), "another window")]:
        with pytest.raises(ps.ShadowsError, match=words):
            graph.draw(target)


def unshared_window(like):
    return pyglet.window.Window(*SIZE, context=like.config.create_context(None))


@pytest.mark.parametrize("shares", [True, False])
def test_two_windows(window, open_window, graph_of, shares):
    other = open_window() if shares else unshared_window(window)
    first = graph_of(shapes.yard(), background="#ff0000").attach()
    second = graph_of(shapes.yard(), other, background="#0000ff").attach()
    expected = captured(first)
    for _ in range(2):
        assert difference(play(window), expected) == 0
        assert difference(captured(second), expected) == 255
        assert gl.current_context is window.context
        assert difference(play(other), captured(second)) == 0
    other.close()
    assert difference(play(window), expected) == 0


@pytest.mark.parametrize("shares", [True, False])
@pytest.mark.parametrize("is_attached", [True, False])
def test_closing_the_window_first(window, open_window, graph_of, is_attached, shares):
    survivor = graph_of(shapes.yard())
    expected = captured(survivor)
    other = open_window() if shares else unshared_window(window)
    window.switch_to()
    gc.collect()
    objects = live_objects()
    graph = graph_in(other, shapes.yard())
    graph.draw()
    if is_attached:
        graph.attach()
    other.close()
    with pytest.raises(ps.ShadowsError, match="closed"):
        graph.draw()
    window.switch_to()
    if not is_attached:
        graph.close()
    assert {
        kind: n - objects[kind] for kind, n in live_objects().items() if n > objects[kind]
    } == {}
    assert difference(captured(survivor), expected) == 0


def test_closing_or_detaching_inside_on_draw(window, open_window, graph_of):
    game, graph = Game(window, yard_batch()), graph_of().attach()
    graph.add_batch(game.batch)
    window.push_handlers(on_draw=lambda: graph.detach() or game.on_draw())
    assert set(np.unique(play(window))) == {0, 255}
    graph.attach()
    window.push_handlers(on_draw=lambda: window.close() or True)
    window.dispatch_event("on_draw")
    assert window.context is None and "draw" not in vars(game.batch)


def test_old_opengl_is_refused(window, monkeypatch):
    monkeypatch.setattr(window.context.get_info(), "get_version", lambda: (2, 1))
    with pytest.raises(ps.ShadowsError, match=r"needs OpenGL 3\.3, but the window has 2\.1"):
        ps.RenderGraph(window)


def growth(work, warm_up, rounds):
    """In live GL objects, and in blocks of Python's memory."""

    def measure(count):
        for index in range(count):
            work(index)
        gc.collect()
        gl.current_context.set_current()  # pyglet deletes what it has collected
        sys._clear_type_cache()  # it holds on to names
        return live_objects(), sys.getallocatedblocks()

    (objects, blocks), (later_objects, later_blocks) = measure(warm_up), measure(rounds)
    return {
        k: n - objects[k] for k, n in later_objects.items() if n > objects[k]
    }, later_blocks - blocks


def test_a_leak_of_one_object_a_round_is_caught(window):
    kept = []
    _, blocks = growth(lambda index: kept.append(object()), 10, 200)
    assert blocks >= 100


def test_200_rounds_leave_nothing_behind(open_window):
    window, scene = open_window((16, 16)), shapes.scene_of(box=shapes.box(1, 1, 1))
    batch = batch_of(scene)
    look(window)

    def round_(index):
        with graph_in(window, scene, passes=[ps.ShadowMapPass(16)]).attach() as graph:
            if index % 10 == 0:
                graph.add_batch(batch)
            window.draw(0.01)
            graph.viewport, graph.passes = (0, 0, 8 + index % 8, 8), []
            graph.capture()

    objects, blocks = growth(round_, 1400 if SETTLES_LATE else 10, 200)
    assert not objects and blocks < 100


def test_5000_frames_leave_nothing_behind(open_window, graph_of):
    window = open_window((8, 8))
    graph = graph_of(shapes.box(1, 1, 1), window, passes=[ps.ShadowMapPass(16)]).attach()
    window.push_handlers(on_draw=lambda: window.clear())

    def frame(index):
        if index % 10 == 0:
            graph.camera.eye = 3, 2, 1 + index / 1000
        window.draw(0.01)

    objects, blocks = growth(frame, 5200 if SETTLES_LATE else 200, 5000)
    assert not objects and blocks < 100
