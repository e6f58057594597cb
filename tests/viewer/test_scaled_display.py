"""The viewer and the demos' screenshots on a real X server at 200%."""

import select
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import pyglet_shadows as ps
from pyglet_shadows.viewer.pointer import Pointer
from tests.support.display import virtual_display

from .conftest import is_red

RUN = """
import pyglet, runpy, sys
pyglet.options.dpi_scaling = sys.argv.pop(1)
runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
"""


@pytest.fixture(scope="module")
def environment():
    with virtual_display(dpi=192) as environment:
        yield environment | {"PYTHONPATH": str(Path(ps.__file__).parents[1])}


@pytest.mark.parametrize(
    ("mode", "program"),
    [
        ("scaled", ["pyglet_shadows", "box.ply", "--shadows", "none"]),
        ("stretch", ["demos.shadow_methods"]),
    ],
)
def test_a_screenshot_has_the_size_that_was_asked_for(environment, model_file, mode, program):
    flags = ["--size", "101x75", "--screenshot", "out.png"]
    subprocess.run([sys.executable, "-c", RUN, mode, *program, *flags], env=environment, check=True)
    with Image.open("out.png") as image:
        assert image.size == (101, 75)


# On X11, "stretch" alone converts the mouse's positions. The other modes give pixels.
@pytest.mark.parametrize(("mode", "scale"), [("platform", 1), ("stretch", 2)])
def test_it_pans_and_zooms_under_the_pointer(environment, model_file, mode, scale):
    def xdotool(words):
        subprocess.run(["xdotool", *words.split()], env=environment, check=True, timeout=30)

    def red_pixels():
        xdotool("key s")
        assert select.select([viewer.stdout], [], [], 60)[0], "no screenshot was written"
        with Image.open(viewer.stdout.readline().removeprefix("wrote ").strip()) as image:
            assert image.size == (240, 180)
            return np.argwhere(is_red(np.array(image)))[:, ::-1]

    flags = [model_file, "--shadows", "none", "--size", f"{240 // scale}x{180 // scale}"]
    command = [sys.executable, "-c", RUN, mode, "pyglet_shadows", *flags]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as viewer:
        try:
            xdotool("search --sync --name box.ply mousemove --window %1 120 90")
            xdotool("click --repeat 4 --delay 1 5")  # so that it stays in the picture
            first = red_pixels()
            xdotool("mousedown 3 mousemove_relative 20 9 mousemove_relative 20 9 mouseup 3")
            panned = red_pixels()
            xdotool("search --name box.ply mousemove --window %1 30 20 click --repeat 3 5")
            zoomed = red_pixels()
        finally:
            viewer.kill()
    assert panned.mean(axis=0) - first.mean(axis=0) == pytest.approx((40, 18), abs=2)
    expected = (30, 20) + (panned.mean(axis=0) - (30, 20)) / 1.15**3
    assert zoomed.mean(axis=0) == pytest.approx(expected, abs=2)


def test_a_drag_is_measured_by_positions_as_cocoas_deltas_are_in_points():
    pointer = Pointer(SimpleNamespace(width=400, height=200))
    pointer.press(100, 100)
    assert pointer.drag(150, 80, 25, -10) == (0.5, -0.2)
