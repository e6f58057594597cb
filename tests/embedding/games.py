"""Plain pyglet games, and reading what they have put in the window."""

import numpy as np
import pyglet
from pyglet import gl
from pyglet.math import Mat4, Vec3

import pyglet_shadows as ps
from tests.support import shapes

SIZE = (160, 120)
SUN = (-0.3, -0.6, 0.8)
EYE, TARGET = (4.0, 4.5, 6.0), (0.0, 0.4, 0.0)
BOUNDS = ((-5, -0.2, -5), (5, 2.2, 5))

_VERTEX = """#version 330 core
in vec3 position;
in vec4 color;
out vec4 tint;
%s
void main() {
    gl_Position = %s * vec4(position, 1.0);
    tint = color;
}"""
_FRAGMENT = """#version 330 core
in vec4 tint;
out vec4 fragment;
void main() { fragment = tint; }"""
_WINDOW_BLOCK = "uniform WindowBlock { mat4 projection; mat4 view; } window;"


def new_window(size=SIZE, **config):
    """Eight bits a channel and a depth buffer, unless told otherwise."""
    bits = {"red_size": 8, "green_size": 8, "blue_size": 8, "alpha_size": 8, "depth_size": 24}
    window = pyglet.window.Window(*size, config=gl.Config(double_buffer=True, **(bits | config)))
    window.switch_to()
    window.dispatch_events()
    return window


def flat_program(own_matrices=False):
    parts = _WINDOW_BLOCK, "window.projection * window.view"
    if own_matrices:
        parts = "uniform mat4 clip_from_world;", "clip_from_world"
    return gl.current_context.create_program((_VERTEX % parts, "vertex"), (_FRAGMENT, "fragment"))


def batch_of(scene, color=(1.0, 1.0, 1.0, 1.0), names=None, program=None, group=None):
    """Some of a trimesh scene's nodes in one unlit colour."""
    batch, program = pyglet.graphics.Batch(), program or flat_program()
    for name in names or scene.graph.nodes_geometry:
        matrix, geometry = scene.graph[name]
        corners = scene.geometry[geometry].copy().apply_transform(matrix).triangles.ravel()
        count = len(corners) // 3
        data = {"position": ("f", corners.tolist()), "color": ("f", color * count)}
        program.vertex_list(count, gl.GL_TRIANGLES, batch=batch, group=group, **data)
    return batch


def look(window, eye=EYE, near=0.1, far=100.0, aspect=None):
    """Set the window's 3D matrices, and return the same camera as one of ours."""
    aspect = aspect or window.width / window.height
    window.projection = Mat4.perspective_projection(aspect, near, far, 60)
    window.view = Mat4.look_at(Vec3(*eye), Vec3(*TARGET), Vec3(0, 1, 0))
    return ps.Camera(eye, TARGET, near=near, far=far)


def flatten(window):
    window.projection = Mat4.orthogonal_projection(0, window.width, 0, window.height, -255, 255)
    window.view = Mat4()


def graph_in(window, scene=None, **settings):
    defaults = {
        "lights": [ps.DirectionalLight(SUN)],
        "passes": [ps.ShadowMapPass(512)],
        "samples": 1,
    }
    return ps.RenderGraph(window, scene, **(defaults | settings))


def shown(window):
    """The window's RGB as integers, top row first."""
    window.switch_to()
    width, height = window.get_framebuffer_size()
    pixels = np.empty((height, width, 4), np.uint8)
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, 0)
    gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data)
    return pixels[::-1, :, :3].astype(int)


def captured(graph):
    return graph.capture()[..., :3].astype(int)


def difference(first, second):
    return np.abs(first - second).max()


def play(window):
    """One frame, as pyglet's loop runs it. Returns the picture."""
    window.switch_to()
    window.dispatch_event("on_draw")
    window.dispatch_event("on_refresh", 0.01)
    window.dispatch_events()
    picture = shown(window)
    window.flip()
    return picture


class Game:
    """The commonest on_draw: clear, 3D matrices, the world, flat matrices, the HUD."""

    def __init__(self, window, batch=None):
        self.window, self.batch, self.eye, self.frames = window, batch, EYE, 0
        self.hud = pyglet.shapes.Rectangle(60, 40, 20, 10, (255, 0, 0))

    def on_draw(self):
        self.frames += 1
        self.window.clear()
        look(self.window, self.eye)
        gl.glEnable(gl.GL_DEPTH_TEST)
        if self.batch:
            self.batch.draw()
        gl.glDisable(gl.GL_DEPTH_TEST)
        flatten(self.window)
        self.hud.draw()

    def expected(self, graph):
        """The graph's picture from where the game looks now, under the HUD."""
        look(self.window, self.eye)
        picture = captured(graph)
        flatten(self.window)
        picture[-50:-40, 60:80] = 255, 0, 0
        return picture


def yard_batch(**options):
    return batch_of(shapes.yard(), **options)


class Counter(ps.Pass):
    """Counts the frames that its graph draws, and raises when told to."""

    runs, error = 0, None

    def run(self, frame):
        self.runs += 1
        if self.error:
            raise self.error


def live_objects():
    """For each kind, how many names are in use. Drivers hand out low names, or count upward."""
    kinds = [
        "Texture",
        "Buffer",
        "Framebuffer",
        "VertexArray",
        "Sampler",
        "Renderbuffer",
        "Program",
        "Shader",
    ]
    newest = gl.glCreateProgram()
    gl.glDeleteProgram(newest)
    names = range(1, newest + 3000)
    return {kind: sum(map(getattr(gl, "glIs" + kind), names)) for kind in kinds}
