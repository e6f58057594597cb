"""attach() under every way of writing on_draw and its loop.

A window is rasterised upside down to a texture, so it can round a colour one step from capture().
"""

import numpy as np
import pyglet
import pytest
from pyglet import gl

import pyglet_shadows as ps
from tests.support import shapes

from .games import (
    BOUNDS,
    EYE,
    SIZE,
    TARGET,
    Counter,
    Game,
    captured,
    difference,
    flatten,
    look,
    play,
    shown,
    yard_batch,
)

EYES = [EYE, (-4, 3, 5), (1, 6, 4), (5, 2, -3)]


def by_dispatch(window, game):
    window.dispatch_events()
    window.dispatch_event("on_draw")


LOOPS = {
    "dispatch_event": by_dispatch,
    "window.draw": lambda window, game: window.draw(0.01),
    "on_draw()": lambda window, game: game.on_draw(),
}


@pytest.fixture(params=["scene", "batch"])
def game_and_graph(request, window, graph_of):
    """The yard as a trimesh scene, or as the game's batch."""
    if request.param == "scene":
        return Game(window), graph_of(shapes.yard(), camera=ps.WindowCamera())
    game, graph = Game(window, yard_batch()), graph_of()
    graph.add_batch(game.batch, bounds=BOUNDS)
    return game, graph


@pytest.mark.parametrize("attaches_first", [False, True])
@pytest.mark.parametrize("style", ["decorator", "pushed", "method"])
def test_every_kind_of_handler_lands_on_top(window, graph_of, style, attaches_first):
    game, graph = Game(window), graph_of(shapes.yard(), camera=ps.Camera(EYE, TARGET))
    counter = graph.add(Counter())
    if style == "method":
        window.__class__ = type("Mine", (type(window),), {"on_draw": lambda _: game.on_draw()})
    if attaches_first:
        graph.attach()
    if style == "decorator":
        window.event(game.on_draw)
    elif style == "pushed":
        window.push_handlers(game)
    graph.attach()
    pictures = [play(window), play(window)]
    assert (game.frames, counter.runs) == (2, 2)
    assert difference(np.array(pictures), game.expected(graph)) <= 1


@pytest.mark.parametrize("loop", LOOPS)
def test_a_camera_set_inside_on_draw_does_not_lag(window, game_and_graph, loop):
    game, graph = game_and_graph
    counter = graph.add(Counter())
    window.push_handlers(game)
    graph.attach()
    for frame, game.eye in enumerate(EYES):
        counter.runs = 0
        LOOPS[loop](window, game)
        picture = shown(window)
        if loop != "window.draw":
            window.flip()
        assert counter.runs == 1 or frame == 0
        assert difference(picture, game.expected(graph)) <= 1
    assert game.frames == len(EYES)


def test_a_game_that_draws_in_on_refresh(window, game_and_graph):
    game, graph = game_and_graph
    counter = graph.add(Counter())
    window.push_handlers(on_refresh=lambda seconds: game.on_draw())
    graph.attach()
    for game.eye in EYES:
        counter.runs = 0
        picture, runs = play(window), counter.runs
        assert difference(picture, game.expected(graph)) <= 1
    assert runs == 1


def test_with_no_handler_at_all(window, graph_of):
    graph = graph_of(shapes.yard()).attach()
    window.dispatch_event("on_draw")
    assert difference(shown(window), captured(graph)) == 0 < shown(window).max()


def test_a_camera_that_is_set_only_in_some_frames(window, graph_of):
    graph = graph_of(shapes.yard(), camera=ps.WindowCamera()).attach()
    moves = iter([EYES[0], EYES[1], None, EYES[2], None, None, EYES[3]])

    @window.event
    def on_draw():
        window.clear()
        if eye := next(moves):
            look(window, eye)

    for _ in range(7):
        assert difference(play(window), captured(graph)) <= 1


def test_a_hud_that_puts_the_cameras_matrices_back(window, graph_of):
    game, graph = Game(window), graph_of(shapes.yard(), camera=ps.WindowCamera()).attach()

    @window.event
    def on_draw():
        window.clear()
        theirs = window.view, window.projection
        flatten(window)
        game.hud.draw()
        window.view, window.projection = theirs

    for game.eye in EYES:
        look(window, game.eye)
        assert difference(play(window), game.expected(graph)) <= 1


def test_an_attached_graph_that_the_game_draws_is_drawn_once(window, graph_of):
    graph = graph_of(shapes.yard()).attach()
    counter = graph.add(Counter())
    window.push_handlers(on_draw=lambda: graph.draw())
    play(window)
    counter.runs = 0
    assert play(window).max() > 0 and counter.runs == 1


def test_the_games_clear_colour_stays_unless_there_is_a_background(window, game_and_graph):
    game, graph = game_and_graph

    @window.event
    def on_draw():
        gl.glClearColor(0.2, 0.4, game.frames / 5, 1)
        game.on_draw()

    graph.attach()
    for blue in (0, 51, 102):
        assert play(window)[0, 0].tolist() == [51, 102, blue]
    graph.add(ps.FogPass(color="#c0ffee"))
    assert play(window)[0, 0].tolist() == [0xC0, 0xFF, 0xEE]
    graph.background = "#123456"
    assert play(window)[0, 0].tolist() == [0x12, 0x34, 0x56]


@pytest.mark.parametrize("samples", [1, 4])
def test_a_sky_drawn_before_the_world_stays_behind_it(window, game_and_graph, samples):
    game, graph = game_and_graph
    graph.samples = samples
    sky = pyglet.shapes.Rectangle(0, 0, *SIZE, (0, 90, 200))

    @window.event
    def on_draw():
        window.clear()
        sky.draw()
        look(window)
        if game.batch:
            game.batch.draw()
        flatten(window)

    graph.attach()
    play(window)
    picture = play(window)
    look(window)
    graph.background = 0, 0, 0, 0
    alone = graph.capture()
    bare, covered = alone[..., 3] == 0, alone[..., 3] == 255
    assert min(bare.mean(), covered.mean()) > 0.3
    assert (picture[bare] == (0, 90, 200)).all()
    assert difference(picture[covered], alone[covered][:, :3]) <= 1


def test_detach_leaves_the_window_and_the_batch_as_they_were(window, graph_of):
    game = Game(window, yard_batch())
    window.push_handlers(game)
    plain = play(window)
    before = type(window), set(vars(window)), list(window._event_stack), set(vars(game.batch))
    graph = graph_of()
    graph.add_batch(game.batch)
    graph.attach()
    assert difference(play(window), plain) > 100
    graph.detach()
    assert difference(play(window), plain) == 0
    graph.remove_batch(game.batch)
    assert (type(window), set(vars(window)), window._event_stack, set(vars(game.batch))) == before


def test_a_wrapper_that_came_after_ours_survives_detach(window, graph_of):
    graph, calls = graph_of(shapes.yard()).attach(), []
    ours = window.clear
    window.clear = lambda: calls.append(ours())
    window.push_handlers(on_draw=lambda: window.clear())
    assert play(window).max() > 0
    graph.detach()
    assert play(window).max() == 0 and len(calls) == 2


@pytest.mark.parametrize("culprit", ["handler", "pass", "callback"])
def test_an_exception_leaves_the_next_frame_correct(window, graph_of, culprit):
    game, graph, failing = Game(window, yard_batch()), graph_of(), set()
    counter = graph.add(Counter())

    def fail_if(name):
        if name in failing:
            raise KeyError(name)

    graph.add_batch(game.batch, draw=lambda *_: (fail_if("callback"), game.batch.draw()))
    window.push_handlers(on_draw=lambda: fail_if("handler") or game.on_draw())
    graph.attach()
    play(window)
    good = play(window)
    failing.add(culprit)
    counter.error = KeyError("pass") if culprit == "pass" else None
    with pytest.raises(KeyError, match=culprit):
        play(window)
    failing.clear()
    counter.error = None
    assert difference(play(window), good) == 0


def test_a_menu_is_not_drawn_over(window, graph_of):
    game, graph = Game(window, yard_batch()), graph_of().attach()
    graph.add_batch(game.batch, bounds=BOUNDS)
    graph.add(ps.FogPass())
    window.push_handlers(game)
    world = play(window)
    window.push_handlers(on_draw=lambda: window.clear() or game.hud.draw() or True)
    for _ in range(2):
        assert np.count_nonzero(play(window)) == 20 * 10
    window.pop_handlers()
    assert difference(play(window), world) <= 1


def test_a_capture_between_frames_ignores_the_huds_matrices(window, game_and_graph):
    game, graph = game_and_graph
    window.push_handlers(game)
    graph.attach()
    play(window)
    between = captured(graph)
    look(window, game.eye)
    assert between.any()
    assert difference(between, captured(graph)) == 0
