"""The game's GL state is put back, and does not reach our picture."""

import numpy as np
import pyglet
import pytest
from pyglet import gl
from pyglet.image.buffer import Framebuffer

import pyglet_shadows as ps
from pyglet_shadows.gpu.api import constant, generate, get_floats
from tests.support import shapes

from .games import BOUNDS, EYE, TARGET, batch_of, captured, difference, play, shown

words = str.split

CAPABILITIES = words("""
    blend cull_face depth_test scissor_test stencil_test rasterizer_discard dither color_logic_op
    polygon_offset_fill sample_alpha_to_coverage sample_mask depth_clamp clip_distance0
    primitive_restart framebuffer_srgb
""")
PARAMETERS = words("""
    viewport scissor_box color_writemask depth_writemask depth_func depth_range blend_src_rgb
    blend_dst_alpha blend_equation_rgb cull_face_mode front_face polygon_mode stencil_func
    stencil_ref stencil_writemask stencil_back_fail polygon_offset_factor color_clear_value
    depth_clear_value current_program vertex_array_binding array_buffer_binding
    uniform_buffer_binding draw_framebuffer_binding read_framebuffer_binding active_texture
    pack_alignment pack_row_length unpack_alignment unpack_row_length unpack_skip_rows
    pixel_pack_buffer_binding multisample pixel_unpack_buffer_binding program_point_size
    line_width
""")
PER_UNIT = words("""
    texture_binding_2d texture_binding_2d_array texture_binding_buffer sampler_binding
    texture_binding_2d_multisample
""")


def snapshot():
    state = {name: get_floats(constant(name), 4) for name in CAPABILITIES + PARAMETERS}
    for unit in range(16):
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
        state[unit] = [get_floats(constant(name), 1) for name in PER_UNIT]
    gl.glActiveTexture(int(state["active_texture"][0]))
    return state


def be_hostile():
    """Returns what has to stay alive."""
    texture, framebuffer = pyglet.image.Texture.create(4, 4), Framebuffer()
    framebuffer.attach_texture(texture)
    framebuffer.bind()
    for name in CAPABILITIES:
        gl.glEnable(constant(name))
    gl.glDisable(gl.GL_MULTISAMPLE)
    gl.glViewport(1, 2, 3, 4)
    gl.glScissor(0, 0, 5, 5)
    gl.glColorMask(False, True, False, False)
    gl.glDepthMask(False)
    gl.glDepthFunc(gl.GL_GREATER)
    gl.glDepthRange(0.7, 0.2)
    gl.glClearDepth(0)
    gl.glCullFace(gl.GL_FRONT_AND_BACK)
    gl.glFrontFace(gl.GL_CW)
    gl.glBlendFunc(gl.GL_ZERO, gl.GL_ONE)
    gl.glBlendEquation(gl.GL_MIN)
    gl.glStencilFunc(gl.GL_NEVER, 3, 7)
    gl.glStencilMask(0)
    gl.glSampleMaski(0, 0)
    gl.glPolygonOffset(9, 9)
    gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_LINE)
    for name, value in {"alignment": 8, "row_length": 7, "skip_rows": 3}.items():
        gl.glPixelStorei(constant("pack_" + name), value)
        gl.glPixelStorei(constant("unpack_" + name), value)
    for target in (gl.GL_PIXEL_PACK_BUFFER, gl.GL_PIXEL_UNPACK_BUFFER, gl.GL_UNIFORM_BUFFER):
        gl.glBindBuffer(target, generate(gl.glGenBuffers))
    for unit in range(6):
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
        gl.glBindTexture(gl.GL_TEXTURE_2D, texture.id)
        gl.glBindSampler(unit, generate(gl.glGenSamplers))
    return texture, framebuffer


@pytest.fixture
def busy_graph(graph_of):
    """Makes a graph that uses every kind of pass and of texture."""
    batch = batch_of(shapes.scene_of(crate=(shapes.box(1, 1, 1), shapes.pose(2, 0, 2))))
    image = np.random.default_rng(1).integers(0, 255, (5, 5, 3), np.uint8)

    def make():
        passes = [ps.ShadowMapPass(128), ps.PlanarShadowPass(), ps.FogPass()]
        scene = shapes.yard()
        scene.add_geometry(shapes.pane(3), node_name="poster")
        graph = graph_of(scene, camera=ps.Camera(EYE, TARGET), passes=passes, samples=4)
        graph.node("ball").material = ps.Material("#ff0000", opacity=0.5)
        graph.node("poster").material = ps.Material(texture=ps.Texture(image))
        graph.add_batch(batch, bounds=BOUNDS)
        return graph

    return make


def test_hostile_state_is_kept_and_changes_nothing(window, busy_graph):
    with busy_graph() as graph:
        expected = captured(graph)
    _alive = be_hostile()
    before = snapshot()
    graph = busy_graph()
    assert difference(captured(graph), expected) == 0
    assert snapshot() == before
    graph.attach()
    window.dispatch_event("on_draw")
    graph.close()
    assert snapshot() == before
    gl.glDisable(gl.GL_FRAMEBUFFER_SRGB)  # or reading would decode
    gl.glBindBuffer(gl.GL_PIXEL_PACK_BUFFER, 0)
    for name in ("row_length", "skip_rows"):
        gl.glPixelStorei(constant("pack_" + name), 0)
    assert difference(shown(window), expected) == 0


def test_a_scissor_left_on_does_not_let_clear_erase_the_picture(window, graph_of):
    graph = graph_of(shapes.yard()).attach()
    window.push_handlers(on_draw=lambda: window.clear())
    gl.glEnable(gl.GL_SCISSOR_TEST)
    gl.glScissor(60, 40, 40, 40)
    assert difference(play(window), captured(graph)) == 0


def test_labels_sprites_and_shapes_look_the_same_before_and_after(window, busy_graph):
    image = pyglet.image.CheckerImagePattern().create_image(16, 16)
    hud = [
        pyglet.text.Label("Score 12", x=4, y=100),
        pyglet.sprite.Sprite(image, 10, 10),
        pyglet.shapes.Circle(50, 50, 20, color=(0, 255, 0, 128)),
    ]

    def picture(between):
        window.clear()
        for thing in hud:
            thing.draw()
            between()
        return shown(window)[:, :80]

    plain, graph = picture(lambda: None), busy_graph()
    graph.viewport = 80, 0, 80, 120
    assert difference(picture(graph.draw), plain) == 0 < plain.max()


def test_objects_that_go_during_a_frame_are_not_bound_again(window, graph_of):
    array, buffer = gl.GLuint(), gl.GLuint()
    gl.glGenVertexArrays(1, array)
    gl.glGenBuffers(1, buffer)

    class Collector(ps.Pass):
        def run(self, frame):
            gl.glDeleteVertexArrays(1, array)
            gl.glDeleteBuffers(1, buffer)

    graph = graph_of(passes=[Collector()])
    gl.glBindVertexArray(array)
    gl.glBindBuffer(gl.GL_ARRAY_BUFFER, buffer)
    graph.draw()
    for binding in (gl.GL_VERTEX_ARRAY_BINDING, gl.GL_ARRAY_BUFFER_BINDING):
        bound = gl.GLint(-1)
        gl.glGetIntegerv(binding, bound)
        assert bound.value == 0
