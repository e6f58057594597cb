"""Outside the tests, GL is asked for errors once a frame and not after every call."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path

from pyglet_shadows.gpu.unchecked import unchecked

PROGRAM = """
import pyglet, pyglet_shadows as ps
from pyglet_shadows.gpu.api import gl
from tests.support.shapes import yard

graph = ps.RenderGraph(ps.open_window(32, 24), yard(), passes=[ps.ShadowMapPass(32)], samples=1)
graph.draw()
checks, get_error = [], pyglet.gl.glGetError
pyglet.gl.glGetError = lambda: checks.append(1) or get_error()
graph.draw()
print(len(checks))
pyglet.gl.glFlush()
print(len(checks))

class Faulty(ps.Pass):
    def run(self, frame):
        gl.glEnable(0)

faulty = graph.add(Faulty())
try:
    graph.draw()
except ps.ShadowsError as error:
    print(error)
graph.remove(faulty)
graph.draw()
"""


def test_our_calls_are_unchecked_and_the_games_are_not():
    env = {name: value for name, value in os.environ.items() if name != "PYGLET_SHADOWS_DEBUG_GL"}
    command, root = [sys.executable, "-c", PROGRAM], Path(__file__).parents[2]
    done = subprocess.run(command, env=env, cwd=root, capture_output=True, text=True, check=True)
    ours, with_the_games, error = done.stdout.splitlines()
    assert (ours, with_the_games) == ("0", "1")
    assert "OpenGL refused a frame (error 0x500)" in error


def test_a_function_that_is_linked_on_first_use_is_checked_only_then():
    checks, kind = [], ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)

    class Proxy:  # as pyglet's on Windows
        ftype, func = kind, None

        def __call__(self, value):
            self.func = kind(lambda value: 2 * value)
            self.func.errcheck = lambda result, *_: checks.append(result) or result
            return self.func(value)

    double = unchecked(Proxy())
    assert [double(1), double(2), double(3)] == [2, 4, 6]
    assert checks == [2]
