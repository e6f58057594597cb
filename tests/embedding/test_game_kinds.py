"""Each way of keeping a camera and of running a loop gets the picture that WindowBlock gets."""

import warnings
from types import SimpleNamespace

import numpy as np
import pyglet
import pyrr
import pytest
from pyglet import gl
from pyglet.graphics.shader import Shader, ShaderProgram
from pyglet.image.buffer import Framebuffer, Renderbuffer
from pyglet.math import Mat4, Vec3

import pyglet_shadows as ps
from tests.support import shapes

from .games import (
    EYE,
    SIZE,
    TARGET,
    Counter,
    Game,
    flatten,
    graph_in,
    look,
    new_window,
    play,
    shown,
)

pytestmark = pytest.mark.filterwarnings("error::pyglet_shadows.ShadowsWarning")

PROJECTION = Mat4.perspective_projection(SIZE[0] / SIZE[1], 0.1, 100, 60)
VIEW = Mat4.look_at(Vec3(*EYE), Vec3(*TARGET), Vec3(0, 1, 0))
BLOCK = "uniform WindowBlock { mat4 projection; mat4 view; } window;"
PARTS = [  # a unit cube's place and size
    Mat4.from_translation(Vec3(*at)) @ Mat4.from_scale(Vec3(*size))
    for at, size in [
        ((0, -0.1, 0), (8, 0.2, 8)),
        ((0, 1.5, 0), (2, 1, 1)),
        ((2, 1, 1), (0.5, 2, 0.5)),
    ]
]
CUBE = shapes.box(1, 1, 1).apply_translation((0, -0.5, 0)).triangles.reshape(-1, 3)
WORLD = np.vstack([CUBE @ (m := np.reshape(part, (4, 4)))[:3, :3] + m[3, :3] for part in PARTS])


@pytest.fixture(scope="module")
def shared():
    """The window, and the picture that a batch with WindowBlock gets."""
    window = new_window()
    with graph_in(window) as graph:
        game = world_of(BLOCK, "window.projection * window.view * p")
        graph.add_batch(game.batch)
        look(window)
        expected = graph.capture()[..., :3].astype(int)
        assert ((expected > 90) & (expected < 130)).mean() > 0.03
    yield window, expected
    window.close()


@pytest.fixture
def window(shared):
    window = shared[0]
    window.switch_to()
    flatten(window)
    gl.glViewport(0, 0, *SIZE)
    gl.glUseProgram(0)
    gl.glEnable(gl.GL_DEPTH_TEST)
    window.push_handlers()
    yield window
    window.pop_handlers()


@pytest.fixture
def expected(shared):
    return shared[1]


def world_of(uniforms, position, points=WORLD):
    vertex = f"""#version 330 core
    in vec3 position;
    {uniforms}
    void main() {{ vec4 p = vec4(position, 1.0); gl_Position = {position}; }}"""
    fragment = "#version 330 core\nout vec4 color; void main() { color = vec4(1.0); }"
    program = ShaderProgram(Shader(vertex, "vertex"), Shader(fragment, "fragment"))
    batch = pyglet.graphics.Batch()

    def add(group=None, batch=batch):
        data = ("f", points.ravel().tolist())
        return program.vertex_list(len(points), gl.GL_TRIANGLES, batch, group, position=data)

    def draw():
        with program:
            mesh.draw(gl.GL_TRIANGLES)

    mesh = add()
    return SimpleNamespace(program=program, batch=batch, mesh=mesh, add=add, draw=draw)


class Setting(pyglet.graphics.ShaderGroup):
    """A group that sets uniforms."""

    def __init__(self, program, order, values):
        super().__init__(program, order)
        self.values = values

    def set_state(self):
        super().set_state()
        for name, value in self.values().items():
            self.program[name] = value


def parts_in_groups(game, values):
    batch = pyglet.graphics.Batch()
    for order, part in enumerate(PARTS):
        game.add(Setting(game.program, order, lambda part=part: values(part)), batch)
    return batch


def run(window, draw, frames=3):
    window.set_handler("on_draw", lambda: (window.clear(), draw(), None)[-1])
    return [play(window) for _ in range(frames)][-1]


def assert_same(picture, expected):
    assert (np.abs(picture - expected).max(axis=-1) > 70).mean() < 0.002


def assign(program, values):
    for name, value in values.items():
        program[name] = value


CAMERAS = {
    "view and projection": ("uniform mat4 view, projection;", "projection * view * p", None),
    "prefixes": ("uniform mat4 u_view, u_proj;", "u_proj * u_view * p", None),
    "suffixes": ("uniform mat4 viewMatrix, projMat;", "projMat * viewMatrix * p", None),
    "row vectors": ("uniform mat4 V, P;", "p * V * P", None),
    "a product": ("uniform mat4 view_proj;", "view_proj * p", None),
    "any name": ("uniform mat4 matrix;", "matrix * p", None),
    "told": ("uniform mat4 a, b;", "b * a * p", {"view": "a", "projection": "b"}),
}


@pytest.mark.parametrize("wraps", [False, True], ids=["batch", "function"])
@pytest.mark.parametrize("kind", CAMERAS)
def test_a_camera_in_uniforms(window, graph_of, expected, kind, wraps):
    declaration, position, uniforms = CAMERAS[kind]
    game, graph = world_of(declaration, position), graph_of().attach()
    names = declaration[len("uniform mat4 ") : -1].split(", ")
    matrices = [VIEW, PROJECTION] if names[1:] else [PROJECTION @ VIEW]
    if kind == "row vectors":
        matrices = [matrix.transpose() for matrix in matrices]
    assign(game.program, dict(zip(names, matrices, strict=True)))
    before = [game.program[name] for name in names]
    if wraps:
        draw = graph.wrap(game.draw, uniforms=uniforms)
    else:
        graph.add_batch(game.batch, uniforms=uniforms)
        draw = game.batch.draw
    assert_same(run(window, draw, frames=1), expected)
    assert [game.program[name] for name in names] == before and window.view == Mat4()


def test_a_program_that_is_not_drawn_with_does_not_give_the_camera(window, graph_of, expected):
    unused, game, also_unused = (world_of("uniform mat4 vp;", "vp * p") for _ in range(3))
    unused.program["vp"] = also_unused.program["vp"] = PROJECTION
    game.program["vp"] = PROJECTION @ VIEW
    assert_same(run(window, graph_of().wrap(game.draw)), expected)


def test_a_game_that_changes_over_to_another_program(window, graph_of, expected):
    games = [world_of("uniform mat4 vp;", "vp * p") for _ in range(2)]
    games[0].program["vp"] = PROJECTION @ VIEW @ Mat4.from_translation(Vec3(2, 0, 0))
    games[1].program["vp"] = PROJECTION
    draw = graph_of().wrap(lambda game: game.draw())
    run(window, lambda: draw(games[0]), frames=4)
    games[1].program["vp"] = PROJECTION @ VIEW
    assert_same(run(window, lambda: draw(games[1]), frames=1), expected)


def test_a_camera_in_a_block_of_its_own(window, graph_of, expected):
    game = world_of("layout(std140) uniform Eye { mat4 view, proj; };", "proj * view * p")
    buffer = game.program.uniform_blocks["Eye"].create_ubo()
    with buffer as block:
        block.view[:], block.proj[:] = VIEW, PROJECTION
    assert_same(run(window, graph_of().wrap(game.draw)), expected)


def test_a_camera_that_groups_set(window, graph_of, expected):
    game = world_of("uniform mat4 vp, model;", "vp * model * p", CUBE)
    batch = parts_in_groups(game, lambda part: {"vp": PROJECTION @ VIEW, "model": part})
    graph_of().attach().add_batch(batch)
    assert_same(run(window, batch.draw), expected)


@pytest.mark.parametrize(
    "convert",
    [
        lambda matrix: matrix,
        lambda matrix: np.reshape(matrix, (4, 4)).T,
        lambda matrix: pyrr.Matrix44(np.reshape(matrix, (4, 4))),
        lambda matrix: SimpleNamespace(to_list=np.reshape(matrix, (4, 4)).tolist),
    ],
    ids=["pyglet", "numpy", "pyrr", "as glm"],
)
def test_one_matrix_for_each_object_in_a_batch(window, graph_of, expected, convert):
    game = world_of("uniform mat4 mvp;", "mvp * p", CUBE)
    batch = parts_in_groups(game, lambda part: {"mvp": PROJECTION @ VIEW @ part})
    camera = ps.MatrixCamera(lambda: (convert(VIEW), convert(PROJECTION)))
    graph_of(camera=camera).attach().add_batch(batch)
    assert_same(run(window, batch.draw, frames=1), expected)


def test_one_matrix_for_each_object_in_a_function(window, graph_of, expected):
    game = world_of("uniform mat4 mvp;", "mvp * p", CUBE)
    game.view, game.projection = VIEW, PROJECTION

    def draw_world():
        for part in PARTS:
            game.program["mvp"] = game.projection @ game.view @ part
            game.draw()

    def set_camera(view, projection):
        game.view, game.projection = view, projection

    graph = graph_of(camera=ps.MatrixCamera(lambda: (game.view, game.projection)))
    assert_same(run(window, graph.wrap(draw_world, set_camera=set_camera)), expected)
    assert (game.view, game.projection) == (VIEW, PROJECTION)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["model", "mvp", "window.view", "batches", "one batch"])
def test_uniforms_that_change_between_calls(window, graph_of, expected, kind):
    declaration, position = {
        "mvp": ("uniform mat4 mvp;", "mvp * p"),
        "window.view": (BLOCK, "window.projection * window.view * p"),
    }.get(kind, (BLOCK + "uniform mat4 model;", "window.projection * window.view * model * p"))
    game, needs_camera = world_of(declaration, position, CUBE), kind in ("mvp", "window.view")
    graph = graph_of(camera=ps.MatrixCamera(lambda: (VIEW, PROJECTION)) if needs_camera else None)
    if kind == "batches":
        batches = [pyglet.graphics.Batch() for _ in PARTS]
        for batch in batches:
            game.add(batch=batch)
            graph.attach().add_batch(batch)
        draws = [batch.draw for batch in batches]
    elif kind == "one batch":
        graph.attach().add_batch(game.batch)
        draws = [game.batch.draw] * len(PARTS)
    else:
        draws = [graph.wrap(game.draw)] * len(PARTS)

    def draw_world():
        look(window)
        for part, draw in zip(PARTS, draws, strict=True):
            if kind == "window.view":
                window.view = VIEW @ part
            else:
                assign(
                    game.program,
                    {"mvp": PROJECTION @ VIEW @ part} if needs_camera else {"model": part},
                )
            draw()

    assert_same(run(window, draw_world, frames=4 if kind == "one batch" else 3), expected)


@pytest.mark.parametrize("has_window_block", [False, True])
def test_functions_whose_cameras_differ_keep_their_places(window, graph_of, has_window_block):
    games = [world_of("uniform mat4 proj, modelview;", "proj * modelview * p", CUBE) for _ in "ab"]
    for game, x in zip(games, (-2, 2), strict=True):
        place = Mat4.from_translation(Vec3(x, 0, 0))
        assign(game.program, {"proj": PROJECTION, "modelview": VIEW @ place})
    if has_window_block:
        games[0] = world_of(BLOCK, "window.projection * window.view * p", CUBE)
        look(window)
    plain = run(window, lambda: [game.draw() for game in games], frames=1)
    graph = graph_of()
    draws = [graph.wrap(game.draw) for game in games]
    picture = run(window, lambda: [draw() for draw in draws])
    assert np.array_equal(picture.any(axis=-1), plain.any(axis=-1)) and (picture != plain).any()


@pytest.mark.parametrize("convert", [lambda matrix: matrix, np.array], ids=["pyglet", "numpy"])
def test_a_function_that_is_passed_its_camera(window, graph_of, expected, convert):
    game = world_of("uniform mat4 m_proj, m_cam;", "m_proj * m_cam * p")

    @graph_of().wrap
    def draw(view, *, projection):
        assign(game.program, {"m_proj": tuple(projection), "m_cam": view})
        game.draw()

    for view in VIEW @ Mat4.from_translation(Vec3(2, 0, 0)), VIEW:
        picture = run(window, lambda view=view: draw(view, projection=convert(PROJECTION)), 1)
    assert_same(picture, expected)


def test_a_wrapped_function_gets_its_arguments_and_its_bound_program(window, graph_of, expected):
    game = world_of("uniform mat4 matrix;", "matrix * p")
    game.program["matrix"] = PROJECTION @ VIEW
    game.program.use()
    graph = graph_of()
    draw = graph.wrap(lambda mesh, *, mode: mesh.draw(mode) or "done")
    results = []
    picture = run(window, lambda: results.append(draw(game.mesh, mode=gl.GL_TRIANGLES)))
    assert_same(picture, expected)
    assert_same(graph.capture()[..., :3], expected)
    graph.remove_batch(draw)
    plain = run(window, lambda: draw(game.mesh, mode=gl.GL_TRIANGLES))
    assert results == ["done"] * 3 and np.unique(plain).tolist() == [0, 255]


@pytest.fixture
def game(window):
    game = world_of(BLOCK, "window.projection * window.view * p")
    look(window)
    return game


def clear_by_hand():
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)


@pytest.mark.parametrize("is_called", [True, False])
@pytest.mark.parametrize("dispatches", [False, True])
def test_a_game_that_clears_by_hand(window, graph_of, game, expected, is_called, dispatches):
    graph = graph_of().attach()
    graph.add_batch(game.batch)

    def on_draw():
        clear_by_hand()
        if is_called:
            game.batch.draw()

    window.set_handler("on_draw", on_draw)
    for _ in range(5):
        window.dispatch_event("on_draw") if dispatches else on_draw()
        window.flip()
        assert_same(shown(window), expected)


def test_a_hud_lies_on_top_in_a_loop_of_clear_and_flip(window, graph_of):
    game, graph = Game(window), graph_of(shapes.yard(), camera=ps.WindowCamera()).attach()
    for game.eye in [EYE, (-4, 3, 5), (1, 6, 4)]:
        clear_by_hand()
        gl.glDisable(gl.GL_DEPTH_TEST)
        look(window, game.eye)
        flatten(window)
        game.hud.draw()
        window.flip()
    assert_same(shown(window), game.expected(graph))


def test_a_wrapper_and_a_subclass_are_left_as_they_are(open_window, graph_of):
    window, colors = open_window(), []

    class Painted(type(window)):
        def clear(self, *color, alpha=1):
            colors.append((*color, alpha))
            gl.glClearColor(*color, alpha)
            super().clear()

    window.__class__ = Painted
    config = SimpleNamespace(wnd=SimpleNamespace(_window=window))
    graph = graph_of(shapes.yard(), config, passes=[]).attach()
    window.push_handlers(on_draw=lambda: window.clear(0.2, 0.4, 0.6, alpha=0))
    for _ in range(3):
        picture = play(window)
        assert picture[0, 0].tolist() == [51, 102, 153] and picture.std() > 30
    assert type(window) is Painted and graph.window is window and colors[0] == (0.2, 0.4, 0.6, 0)


def test_the_games_polygon_mode_and_depth_switch(window, graph_of, game):
    graph_of().attach().add_batch(game.batch)
    filled = run(window, game.batch.draw).any(axis=-1)
    gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_LINE)
    wires = run(window, game.batch.draw).any(axis=-1)
    gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_FILL)
    assert 0.02 < wires.sum() / filled.sum() < 0.4
    gl.glDisable(gl.GL_DEPTH_TEST)
    assert np.unique(run(window, game.batch.draw)).tolist() == [0, 255]


def test_shadows_are_as_clean_beside_a_scene(window, graph_of, game, expected):
    graph = graph_of(camera=ps.WindowCamera())
    graph.add_batch(game.batch)
    graph.spawn(shapes.box(0.1, 0.1, 0.1), matrix=shapes.pose(y=-0.15))  # inside the floor
    assert (np.abs(graph.capture()[..., :3] - expected) > 30).mean() < 0.002


def test_a_game_with_bars_beside_its_picture(window, graph_of, game):
    graph_of().attach().add_batch(game.batch)
    gl.glViewport(30, 0, 100, 120)
    picture = run(window, game.batch.draw)
    assert not picture[:, :30].any() and not picture[:, 130:].any()
    assert ((picture > 90) & (picture < 130)).mean() > 0.02


def through_framebuffer(window, size, draw):
    """An on_draw that draws over blue off screen, and then copies that to the cleared window."""
    texture, framebuffer = pyglet.image.Texture.create(*size), Framebuffer()
    depth = Renderbuffer(*size, gl.GL_DEPTH_COMPONENT24)
    framebuffer.attach_texture(texture)
    framebuffer.attach_renderbuffer(depth, attachment=gl.GL_DEPTH_ATTACHMENT)

    def on_draw(_alive=(texture, depth)):
        framebuffer.bind()
        gl.glViewport(0, 0, *size)
        gl.glClearColor(0, 0, 1, 1)
        window.clear()
        draw()
        framebuffer.unbind()
        gl.glViewport(0, 0, *SIZE)
        gl.glClearColor(0, 0, 0, 1)
        window.clear()
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, framebuffer.id)
        gl.glBlitFramebuffer(0, 0, *size, 0, 0, *SIZE, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)

    return on_draw


@pytest.mark.parametrize("scale", [1, 3])
def test_a_game_that_draws_into_a_framebuffer_of_its_own(window, graph_of, game, expected, scale):
    graph = graph_of().attach()
    graph.add_batch(game.batch)
    size = SIZE[0] * scale, SIZE[1] * scale
    window.set_handler("on_draw", through_framebuffer(window, size, game.batch.draw))
    play(window), play(window)
    counter = graph.add(Counter())
    picture = play(window)
    assert picture[0, 0].tolist() == [0, 0, 255] and counter.runs == 1
    assert (np.abs(picture - expected)[..., 0] > 70).mean() < (0.002 if scale == 1 else 0.01)


def told_once(window, draw, words, add):
    """The game's own picture stays, and one warning has these words."""
    plain = run(window, draw, frames=1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        picture = run(window, add() or draw, frames=6)
    (message,) = [str(each.message) for each in caught if each.category is ps.ShadowsWarning]
    assert all(word in message for word in words), message
    assert plain.any() and np.array_equal(picture, plain)


def test_uniforms_that_are_not_known_are_named(window, graph_of):
    game = world_of("uniform mat4 first, second, third;", "third * second * first * p")
    assign(game.program, {"first": VIEW, "second": PROJECTION, "third": Mat4()})
    uniforms = {"view_projection": "camera"}
    told_once(
        window,
        game.batch.draw,
        ["first", "second", "third", "uniforms="],
        lambda: graph_of().attach().add_batch(game.batch, uniforms=uniforms),
    )


def test_a_flat_window_is_no_camera(window, graph_of):
    batch = pyglet.graphics.Batch()
    _alive = pyglet.shapes.Rectangle(10, 10, 50, 50, batch=batch)
    words = ["no 3D camera", "MatrixCamera"]
    told_once(window, batch.draw, words, lambda: graph_of().attach().add_batch(batch))


def test_a_matrix_for_each_object_is_no_camera(window, graph_of):
    game = world_of("uniform mat4 mvp;", "mvp * p", CUBE)
    batch = parts_in_groups(game, lambda part: {"mvp": PROJECTION @ VIEW @ part})
    words = ["mvp", "MatrixCamera"]
    told_once(window, batch.draw, words, lambda: graph_of().attach().add_batch(batch))


def test_a_function_that_sets_its_own_camera(window, graph_of):
    game = world_of("uniform mat4 vp;", "vp * p")

    def draw():
        game.program["vp"] = PROJECTION @ VIEW
        game.draw()

    told_once(window, draw, ["vp", "set_camera="], lambda: graph_of().wrap(draw))


@pytest.mark.parametrize("sets_projection", [False, True])
def test_a_function_that_sets_the_windows_camera(window, graph_of, game, sets_projection):
    def draw():
        window.view = VIEW
        if sets_projection:
            window.projection = PROJECTION
        game.draw()

    told_once(window, draw, ["`window.view = view; draw()`"], lambda: graph_of().wrap(draw))


def test_a_function_that_resets_the_windows_view_afterwards(window, graph_of, game, expected):
    @graph_of().wrap
    def draw():
        game.draw()
        window.view = Mat4()

    assert_same(run(window, lambda: (look(window), draw())), expected)


def test_a_draw_method_that_was_taken_before_the_batch_was_added(window, graph_of, game, expected):
    draw, graph, attributes = game.batch.draw, graph_of().attach(), set(vars(game.batch))
    graph.add_batch(game.batch)
    gl.glDepthFunc(gl.GL_LEQUAL)
    try:
        pictures = [run(window, draw, frames=1) for _ in range(3)]
        game.batch.invalidate()
        pictures.append(run(window, draw, frames=1))
    finally:
        gl.glDepthFunc(gl.GL_LESS)
    for picture in pictures:
        assert_same(picture, expected)
    graph.close()
    assert np.unique(run(window, draw)).tolist() == [0, 255]
    assert set(vars(game.batch)) == attributes and type(game.batch._draw_list) is list


def test_a_batch_that_is_drawn_with_a_view_for_each_object(window, graph_of, expected):
    game = world_of(BLOCK, "window.projection * window.view * p", CUBE)

    def draw():
        look(window)
        for part in PARTS:
            window.view = VIEW @ part
            game.batch.draw()

    graph = graph_of().attach()
    graph.add_batch(game.batch)
    with pytest.warns(ps.ShadowsWarning, match="first call.*MatrixCamera") as caught:
        run(window, draw)
    assert len(caught) == 1
    graph.camera = ps.MatrixCamera(lambda: (VIEW, PROJECTION))
    assert_same(run(window, draw, frames=4), expected)


def test_a_reflection_is_no_reason_to_warn(window, graph_of, game):
    def draw():
        for window.view in VIEW, VIEW @ Mat4.from_scale(Vec3(1, -1, 1)):
            game.batch.draw()

    graph_of().attach().add_batch(game.batch)
    picture = run(window, draw)
    assert ((picture > 90) & (picture < 130)).mean() > 0.02


def test_a_wrapped_function_that_is_never_called(window, graph_of, game):
    told_once(
        window,
        game.draw,
        ["never drawn", "draw = graph.wrap(draw)"],
        lambda: graph_of().wrap(game.draw) and None,
    )


def test_a_batch_that_is_drawn_only_into_some_texture(window, graph_of, game):
    draw = through_framebuffer(window, (64, 64), lambda: game.batch.draw())
    told_once(window, draw, ["framebuffer"], lambda: graph_of().attach().add_batch(game.batch))


def test_a_title_screen_is_no_reason_to_warn(window, graph_of, game, expected):
    graph, title = graph_of(), pyglet.shapes.Rectangle(10, 10, 50, 50)
    draw = graph.wrap(game.draw)
    flatten(window)
    gl.glDisable(gl.GL_DEPTH_TEST)
    assert np.count_nonzero(run(window, title.draw, frames=5)[..., 0]) == 2500
    look(window)
    assert_same(run(window, draw, frames=1), expected)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda graph: graph.wrap(print, uniforms=["view"]), "must be a dict"),
        (lambda graph: graph.wrap(print, uniforms={"eye": "u_eye"}), "the keys are"),
        (lambda graph: graph.wrap(print, uniforms={}), "must name the camera's"),
        (lambda graph: graph.wrap(print, set_camera=3), "set_camera must be a function"),
        (lambda graph: graph.wrap(print, set_camera=print), "MatrixCamera"),
        (lambda graph: graph.wrap("draw"), "a function"),
        (lambda graph: graph.refresh_batch(print), "not one of the graph's"),
        (lambda graph: ps.MatrixCamera((VIEW, PROJECTION)), "must be a function"),
    ],
)
def test_bad_arguments(graph_of, call, words):
    with pytest.raises(ps.ShadowsError, match=words):
        call(graph_of())


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (VIEW, r"must return \(view, projection\)"),
        ((PROJECTION, VIEW), "Return the view first"),
        ((np.zeros((4, 4)), PROJECTION), "cannot be inverted"),
    ],
)
def test_bad_matrices(graph_of, result, words):
    with pytest.raises(ps.ShadowsError, match=words):
        graph_of(camera=ps.MatrixCamera(lambda: result)).draw()
