"""A game's own geometry casts and receives, and keeps its look."""

import numpy as np
import pyglet
import pytest
from pyglet import gl
from pyglet.math import Mat4, Vec3
from scipy import ndimage

import pyglet_shadows as ps
from tests.support import rays, shapes

from .games import (
    BOUNDS,
    EYE,
    SUN,
    TARGET,
    Game,
    batch_of,
    captured,
    difference,
    flat_program,
    look,
    play,
    shown,
    yard_batch,
)

SIZE = (320, 240)
ORANGE = (0.8, 0.4, 0.2, 1.0)


@pytest.fixture
def window(open_window):
    return open_window(SIZE)


def blocks():
    scene = shapes.yard()
    scene.delete_geometry("ball")
    return scene


def assert_true_shadows(graph, scene, camera):
    truth = rays.trace(scene, camera, graph.lights[0], SIZE)
    graph.ambient = 0
    score = rays.score(truth, rays.kept_light(graph))
    assert score.shadowed > 1 and score.wrong < 0.1 * score.shadowed
    assert score.acne == score.leak == 0


def drawn_plainly(window, batch):
    window.clear()
    gl.glEnable(gl.GL_DEPTH_TEST)
    batch.draw()
    return shown(window)


@pytest.mark.parametrize(
    "light",
    [
        ps.DirectionalLight(SUN),
        ps.PointLight((2, 3, -1)),
        ps.SpotLight((2, 6, -6), (-2, -6, 6), 60),
    ],
    ids=lambda light: type(light).__name__,
)
@pytest.mark.parametrize("bounds", [BOUNDS, None], ids=["bounded", "unbounded"])
def test_a_batch_alone_shadows_itself(window, graph_of, light, bounds):
    graph = graph_of(lights=[light], passes=[ps.ShadowMapPass(1024)])
    graph.add_batch(batch_of(blocks()), bounds=bounds)
    assert isinstance(graph.camera, ps.WindowCamera)
    assert_true_shadows(graph, blocks(), look(window))


@pytest.mark.parametrize("step", [ps.ShadowMapPass, ps.PlanarShadowPass])
@pytest.mark.parametrize("guests", [["cube", "pole"], ["ground"], ["cube"]], ids="+".join)
def test_a_batch_and_a_scene_shadow_each_other(window, graph_of, step, guests):
    scene, camera = blocks(), ps.Camera(EYE, TARGET)
    graph = graph_of(scene, camera=camera, passes=[step()])
    graph.add_batch(batch_of(scene, names=guests))
    for name in guests:
        graph.node(name).visible = False
    assert graph.camera is camera
    assert_true_shadows(graph, scene, camera)


@pytest.mark.parametrize("samples", [1, 4])
def test_the_scene_around_a_batch_is_untouched(window, graph_of, samples):
    graph = graph_of(shapes.yard(), camera=look(window), samples=samples)
    graph.passes = [ps.PlanarShadowPass(), ps.FogPass(density=0.05)]  # a map would be refitted
    before = captured(graph)
    crate = shapes.scene_of(crate=(shapes.box(1, 1, 1), shapes.pose(3, 0, 3)))
    graph.add_batch(batch_of(crate, ORANGE), bounds=BOUNDS, casts_shadows=False)
    changed = np.abs(captured(graph) - before).max(axis=-1) > 1
    on_crate = ndimage.binary_dilation(rays.look(crate, graph.camera, SIZE).plain, iterations=5)
    assert changed[on_crate].mean() > 0.5 and not changed[~on_crate].any()


def test_what_lies_under_a_plane_casts_nothing_on_it(window, graph_of):
    graph = graph_of(shapes.sheet(20), camera=look(window), passes=[ps.PlanarShadowPass()])
    plain = captured(graph)
    graph.add_batch(batch_of(shapes.scene_of(buried=(shapes.box(1, 1, 1), shapes.pose(y=-1.1)))))
    assert difference(captured(graph), plain) <= 1


def test_an_orthographic_window_camera(window, graph_of):
    graph = graph_of()
    graph.add_batch(batch_of(blocks()))
    look(window)
    window.projection = Mat4.orthogonal_projection(-4, 4, -3, 3, 0.1, 50)
    assert_true_shadows(graph, blocks(), ps.Camera(EYE, TARGET, orthographic=True, height=6))


def test_a_coarse_depth_buffer_gives_no_acne(window, graph_of):
    graph = graph_of()
    graph.add_batch(batch_of(blocks()), bounds=BOUNDS)
    assert_true_shadows(graph, blocks(), look(window, near=0.001, far=10_000))


@pytest.mark.parametrize("samples", [1, 4])
def test_lit_pixels_keep_their_colour_and_shadows_the_ambient_share(window, graph_of, samples):
    graph, batch = graph_of(ambient=0.25, samples=samples), batch_of(blocks(), ORANGE)
    graph.add_batch(batch, bounds=BOUNDS)
    truth = rays.trace(blocks(), look(window), graph.lights[0], SIZE)
    plain, picture = drawn_plainly(window, batch), captured(graph)
    lit, dark = (
        ndimage.binary_erosion(truth.judged & side, iterations=2)
        for side in (truth.lit, ~truth.lit)
    )
    assert lit.sum() > 10_000 and dark.sum() > 200
    assert difference(picture[lit], plain[lit]) == 0
    assert rays.error(picture[dark], rays.linear(plain[dark]) * 0.25 / 1.25) <= 1


@pytest.mark.parametrize("samples", [1, 4])
def test_no_rim_is_lit_under_a_roof(window, graph_of, samples):
    graph = graph_of(ambient=0, samples=samples)
    roof = shapes.scene_of(roof=(shapes.sheet(60), shapes.pose(y=8)))
    graph.add_batch(yard_batch())
    camera = look(window)
    assert captured(graph).max() == 255
    graph.add_batch(batch_of(roof))
    assert camera.eye[1] < 8 and captured(graph).max() == 0


@pytest.mark.parametrize(
    "settings",
    [{"lights": []}, {"passes": []}, {"lights": [ps.DirectionalLight(SUN, casts_shadows=False)]}],
    ids=["no light", "no pass", "no casting light"],
)
def test_with_nothing_to_shadow_it_a_batch_is_as_the_game_draws_it(window, graph_of, settings):
    graph, batch = graph_of(**settings), batch_of(blocks(), ORANGE)
    graph.add_batch(batch)
    look(window)
    assert difference(captured(graph), drawn_plainly(window, batch)) == 0


def test_msaa_smooths_a_batchs_edges(window, graph_of):
    graph = graph_of(passes=[], samples=4)
    graph.add_batch(yard_batch())
    look(window)
    shares = np.unique(np.round(rays.linear(graph.capture()) * 4, 1))
    assert shares.tolist() == [0, 1, 2, 3, 4]


def test_fog_follows_its_formula(window, graph_of):
    graph = graph_of(passes=[ps.FogPass("exp", color=(0, 0, 1), density=0.1)])
    graph.add_batch(yard_batch(color=(1.0, 0.0, 0.0, 1.0)), receives_shadows=False)
    sight = rays.look(shapes.yard(), look(window), SIZE)
    clear = np.exp(-0.1 * sight.distance[sight.plain])
    expected = np.stack([clear, 0 * clear, 1 - clear], axis=-1)
    assert rays.error(graph.capture()[sight.plain], expected) <= 1


def test_casting_and_receiving_can_be_switched_off(window, graph_of):
    graph, scene = graph_of(), blocks()
    ground, things = batch_of(scene, names=["ground"]), batch_of(scene, names=["cube", "pole"])
    look(window)

    def shadowed_pixels(casts, receives):
        graph.add_batch(things, casts_shadows=casts, receives_shadows=False)
        graph.add_batch(ground, receives_shadows=receives)
        middle = captured(graph)[80:150, 70:250]
        graph.remove_batch(things)
        graph.remove_batch(ground)
        return ((middle > 0) & (middle < 255)).sum()

    assert shadowed_pixels(True, True) > 500
    assert shadowed_pixels(False, True) == shadowed_pixels(True, False) == 0


def test_pyglets_shapes_and_obj_models(window, graph_of, tmp_path):
    (tmp_path / "wedge.obj").write_text(
        "v -1 1 -1\nv 1 1 -1\nv 0 1 1\nvn 0 1 0\nf 1//1 3//1 2//1\n"
    )
    batch = pyglet.graphics.Batch()
    models = pyglet.model.load(str(tmp_path / "wedge.obj")).create_models(batch)
    models.append(pyglet.model.Cube(10, 0.2, 10, ORANGE, batch=batch))
    models[-1].matrix = Mat4.from_translation(Vec3(0, -0.1, 0))
    graph = graph_of(lights=[ps.DirectionalLight((0, -1, 0))])
    graph.add_batch(batch, bounds=BOUNDS)
    points = rays.on_plane(look(window), SIZE)
    x, z = points[..., 0], points[..., 2]
    under = (z > -1) & (z < 1 - 2 * abs(x))
    plain = drawn_plainly(window, batch)
    under &= plain[..., 0] > 2 * plain[..., 2]  # where the wedge does not hide the orange
    dimmed = ((plain - captured(graph)).max(axis=-1) > 30) & (np.hypot(x, z) < 4)
    assert (dimmed & under).sum() / (dimmed | under).sum() > 0.9


@pytest.mark.parametrize("with_batch", [True, False])
def test_a_shader_with_its_own_matrices(window, graph_of, with_batch):
    program, graph = flat_program(own_matrices=True), graph_of()
    batch = batch_of(blocks(), program=program)

    def draw(view, projection):
        assert isinstance(view, Mat4) and isinstance(projection, Mat4)
        program["clip_from_world"] = projection @ view
        batch.draw()

    graph.add_batch(batch, draw=draw) if with_batch else graph.add_batch(draw)
    assert_true_shadows(graph, blocks(), look(window))


def test_the_games_culling_and_blending_are_kept(window, graph_of):
    pane = shapes.scene_of(
        front=(shapes.pane(2), shapes.pose(-1, 1)),
        back=(shapes.pane(2), shapes.pose(1, 1, turn=np.pi)),
    )
    graph, batch = graph_of(passes=[]).attach(), batch_of(pane, (1.0, 0.5, 0.0, 0.5))
    graph.add_batch(batch)
    look(window)
    gl.glClearColor(0, 0.4, 1, 1)
    gl.glEnable(gl.GL_CULL_FACE)
    gl.glEnable(gl.GL_BLEND)
    gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA)
    picture = play(window)
    graph.detach()
    assert difference(picture, drawn_plainly(window, batch)) <= 1 and picture[..., 0].max() > 100


def test_glass_lies_over_a_batch(window, graph_of):
    graph = graph_of(shapes.scene_of(glass=(shapes.pane(2), shapes.pose(y=1, z=2))), passes=[])
    graph.camera = look(window)
    graph.node("glass").material = ps.Material((0, 0, 0), opacity=0.5)
    graph.add_batch(batch_of(shapes.scene_of(ground=shapes.sheet(30))))
    assert rays.error(graph.capture()[130, 120], np.full(3, 0.5)) <= 1


def test_water_bends_a_batch_as_it_does_a_scene(window, graph_of):
    bed = shapes.scene_of(stone=(shapes.sheet(2), shapes.pose(y=-1)))
    camera, pictures = look(window), []
    for is_batch, ior in [(False, 1), (False, 1.33), (True, 1.33)]:
        graph = graph_of(camera=camera, lights=[], ambient=1, passes=[])
        graph.add_batch(batch_of(bed)) if is_batch else graph.spawn(bed)
        water = ps.Material(opacity=0, transparency="refractive", ior=ior, thickness=0.9)
        graph.spawn(shapes.sheet(20)).material = water
        pictures.append(graph.capture()[..., 0] > 200)
    unbent, scene, batch = pictures
    assert (scene != unbent).sum() > 0.5 * scene.sum() > 100
    assert (batch != scene).sum() < 0.02 * scene.sum()


def test_a_model_moved_inside_on_draw_does_not_lag(window, graph_of):
    game, graph = Game(window, yard_batch()), graph_of().attach()
    cube = pyglet.model.Cube(batch=game.batch)
    graph.add_batch(game.batch, bounds=BOUNDS)

    @window.event
    def on_draw():
        cube.matrix = Mat4.from_translation(Vec3(game.frames, 1, 2))
        game.on_draw()

    for _ in range(3):
        assert difference(play(window), game.expected(graph)) <= 1


def test_two_batches_make_one_picture(window, graph_of):
    graph, scene = graph_of().attach(), blocks()
    batches = [batch_of(scene, names=names) for names in (["ground"], ["cube", "pole"])]
    for batch in batches:
        graph.add_batch(batch, bounds=BOUNDS)
    look(window)
    window.push_handlers(on_draw=lambda: [batch.draw() for batch in batches] and None)
    for _ in range(3):
        assert difference(play(window), captured(graph)) <= 1


def test_after_an_explicit_draw_the_games_own_is_skipped_until_the_next_clear(window, graph_of):
    graph, batch = graph_of(), yard_batch()
    look(window)
    plain, attributes = drawn_plainly(window, batch), set(vars(window))
    graph.add_batch(batch)
    gl.glDisable(gl.GL_DEPTH_TEST)
    graph.draw()
    batch.draw()
    assert difference(shown(window), captured(graph)) <= 1
    graph.draw()
    assert difference(drawn_plainly(window, batch), plain) == 0
    assert set(vars(window)) == attributes


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"batch": "level"}, TypeError, "pyglet Batch"),
        ({"draw": 3}, TypeError, "draw must be a function"),
        ({"bounds": (1, 2, 3)}, ValueError, "bounds must have the shape"),
        ({"bounds": BOUNDS[::-1]}, ValueError, "low corner"),
        ({"casts_shadows": "no"}, TypeError, "casts_shadows"),
    ],
)
def test_bad_arguments_are_refused(graph_of, arguments, error, words):
    batch = pyglet.graphics.Batch()
    with pytest.raises(error, match=words) as caught:
        graph_of().add_batch(**({"batch": batch} | arguments))
    assert isinstance(caught.value, ps.ShadowsError) and "draw" not in vars(batch)


def test_adding_twice_removing_a_stranger_and_drawing_within_a_frame(window, graph_of):
    graph, batch = graph_of(), pyglet.graphics.Batch()
    with pytest.raises(ValueError, match="not one of the graph's batches"):
        graph.remove_batch(batch)
    graph.add_batch(batch, draw=lambda *_: graph.draw())
    with pytest.raises(ValueError, match="already"):
        graph.add_batch(batch)
    look(window)
    with pytest.raises(ValueError, match="inside one of its own frames"):
        graph.draw()
