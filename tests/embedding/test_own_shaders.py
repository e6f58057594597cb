"""SHADER_SOURCE in a game's own shader gives the picture of the same geometry as a scene."""

import subprocess

import numpy as np
import pyglet
import pytest
from pyglet import gl
from pyglet.graphics.shader import Shader, ShaderProgram

import pyglet_shadows as ps
from tests.support import rays, shapes

from .games import SIZE, SUN, captured, difference, look, new_window, play, shown

VERTEX = """#version 330 core
in vec3 position;
in vec3 normal;
in vec4 color;
out vec3 world, facing;
out vec4 tint;
uniform WindowBlock { mat4 projection; mat4 view; } window;
void main() {
    gl_Position = window.projection * window.view * vec4(world = position, 1.0);
    facing = normal;
    tint = color;
}"""
# The game has names of its own that the library has too, and a texture.
FRAGMENT = f"""#version 330 core
uniform float ambient = 0.0;
{ps.SHADER_SOURCE}
struct Light {{ vec3 color; }};
const int SUNS = 3;
uniform sampler2D pixel;
in vec3 world, facing;
in vec4 tint;
out vec4 fragment;
void main() {{
    vec3 color = tint.rgb * texture(pixel, vec2(0.5)).rgb;
    color *= ambient + ps_ambient() + ps_light(world, facing);
    fragment = vec4(ps_srgb(ps_fog(color, world)), tint.a);
}}"""
WHITE = ps.Material((1, 1, 1), specular=0)
LAMPS = [
    ps.PointLight((2, 3, 2), color="#ffd090", attenuation=(1, 0, 0.1), range=9),
    ps.SpotLight((-3, 5, 1), (3, -5, -1), 30, color="#80a0ff"),
]


@pytest.fixture(scope="module")
def window():
    window = new_window()
    white = pyglet.image.SolidColorImagePattern((255,) * 4).create_image(1, 1).get_texture()
    gl.glActiveTexture(gl.GL_TEXTURE0)
    gl.glBindTexture(gl.GL_TEXTURE_2D, white.id)
    yield window
    window.close()


@pytest.fixture(scope="module")
def program(window):
    return ShaderProgram(Shader(VERTEX, "vertex"), Shader(FRAGMENT, "fragment"))


def lit_batch(program, scene, color=(1.0, 1.0, 1.0, 1.0)):
    batch = pyglet.graphics.Batch()
    for mesh in scene.dump():
        count = 3 * len(mesh.faces)
        program.vertex_list(
            count,
            gl.GL_TRIANGLES,
            batch,
            position=("f", mesh.triangles.ravel().tolist()),
            normal=("f", mesh.face_normals.repeat(3, axis=0).ravel().tolist()),
            color=("f", color * count),
        )
    return batch


def blocks():
    scene = shapes.yard()
    scene.delete_geometry("ball")
    return scene


def as_scene(graph_of, camera, **settings):
    graph = graph_of(blocks(), camera=camera, **settings)
    for name in graph.scene.graph.nodes_geometry:
        graph.node(name).material = WHITE
    return graph


def assert_alike(first, second):
    """But for the edges of shadows, whose maps are fitted to other boxes."""
    gaps = np.abs(first - second).max(axis=-1)
    assert first.std() > 10 and (gaps > 2).mean() < 0.03 and (gaps > 40).mean() < 0.003


@pytest.mark.parametrize(
    ("lights", "fogs"),
    [
        ([ps.DirectionalLight(SUN)], []),
        ([ps.DirectionalLight(SUN, intensity=0.3), *LAMPS], [ps.FogPass("exp2", density=0.08)]),
        (LAMPS, [ps.FogPass("linear", end=20), ps.FogPass(density=0.2, height_falloff=1)]),
        ([ps.DirectionalLight(SUN)], [ps.FogPass(density=0.05, shafts=True, shaft_steps=8)]),
    ],
    ids=["sun", "lamps", "two fogs", "shafts"],
)
def test_one_program_matches_the_scene_whatever_the_lights(window, graph_of, program, lights, fogs):
    settings = {"lights": lights, "passes": [ps.ShadowMapPass(512), *fogs]}
    expected = captured(as_scene(graph_of, look(window), **settings))
    graph = graph_of(**settings)
    graph.add_batch(lit_batch(program, blocks()), shades_itself=True)
    assert_alike(captured(graph), expected)


def test_the_scenes_glass_tints_it_and_lies_over_it(window, graph_of, program):
    native, graph = as_scene(graph_of, look(window)), graph_of(camera=look(window))
    graph.add_batch(lit_batch(program, blocks()), shades_itself=True)
    clear = captured(native)
    for each in (native, graph):
        glass = each.spawn(shapes.pane(2), matrix=shapes.pose(1.5, 0.5, 1))
        glass.material = ps.Material("#ff2000", opacity=0.3, transparency="filtered")
    assert (np.abs(captured(native) - clear).max(axis=-1) > 20).mean() > 0.02
    assert_alike(captured(graph), captured(native))


@pytest.mark.parametrize("way", ["in a batch", "bound"])
def test_fog_is_right_on_the_games_glass_and_behind_it(window, graph_of, program, way):
    graph = graph_of(lights=[], ambient=1, passes=[ps.FogPass(color=(0, 0, 1), density=0.1)])
    wall, pane = (
        shapes.scene_of(pane=(shapes.pane(size), shapes.pose(y=y, z=z)))
        for size, y, z in ((40, -20, -6), (2, 0, 1))
    )
    solid, glass = lit_batch(program, wall), lit_batch(program, pane, (1.0, 0.0, 0.0, 0.5))
    graph.add_batch(solid, shades_itself=True)
    if way == "bound":
        graph.bind(program)
    else:
        graph.add_batch(glass, shades_itself=True, casts_shadows=False)
    camera = look(window)
    gl.glEnable(gl.GL_BLEND)
    gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA)
    window.clear()
    graph.draw()
    glass.draw()

    def fogged(scene, color):
        sight = rays.look(scene, camera, SIZE)
        clear = np.exp(-0.1 * sight.distance)[..., None]
        linear = clear * color + (1 - clear) * (0, 0, 1)
        return sight.plain, 255 * (1.055 * linear ** (1 / 2.4) - 0.055)

    (on_wall, far), (on_pane, near) = fogged(wall, (1, 1, 1)), fogged(pane, (1, 0.1, 0.1))
    both = on_wall & on_pane
    assert both.sum() > 300
    assert difference(shown(window)[both][:, 0], (far + near)[both][:, 0] / 2) <= 2


def test_without_its_graph_the_program_is_unlit(window, graph_of, program):
    graph, batch = graph_of().attach(), lit_batch(program, blocks())
    graph.add_batch(batch, shades_itself=True)
    look(window)
    window.push_handlers(on_draw=lambda: window.clear() or batch.draw())
    assert len(np.unique(play(window))) > 4
    graph.close()
    assert np.unique(play(window)).tolist() == [0, 255]
    window.pop_handlers()


def test_a_batch_that_is_not_said_to_shade_itself_is_dimmed(window, graph_of):
    program = ShaderProgram(Shader(VERTEX, "vertex"), Shader(FRAGMENT, "fragment"))
    graph = graph_of(camera=look(window))
    graph.add_batch(lit_batch(program, blocks()))
    picture = captured(graph)
    assert picture.max() == 255 and ((picture > 90) & (picture < 130)).mean() > 0.02


def test_binding_makes_a_program_fit_to_draw_with_before_any_frame(window, graph_of):
    program = ShaderProgram(Shader(VERTEX, "vertex"), Shader(FRAGMENT, "fragment"))
    graph_of().bind(program)
    look(window)
    window.clear()
    lit_batch(program, blocks()).draw()
    assert np.unique(shown(window)).tolist() == [0, 255]


def test_what_it_cannot_show_is_told(window, graph_of, program):
    graph = graph_of(blocks(), passes=[ps.PlanarShadowPass()])
    graph.bind(program)
    with pytest.warns(ps.ShadowsWarning, match="ShadowMapPass"):
        graph.draw()


def test_the_text_is_strict_glsl(tmp_path):
    (path := tmp_path / "game.frag").write_text(FRAGMENT)
    result = subprocess.run(["glslangValidator", path], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_programs_that_cannot_be_bound(window, graph_of):
    graph = graph_of()
    refusals = [("lit", "must be a shader program"), (10**6, "no shader program")]
    for program, words in [*refusals, (pyglet.shapes.get_default_shader(), "SHADER_SOURCE")]:
        with pytest.raises(ps.ShadowsError, match=words):
            graph.bind(program)
