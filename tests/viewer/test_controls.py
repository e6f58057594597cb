"""Mouse, keys and dropped files."""

import select
import subprocess
import sys
from collections import deque
from pathlib import Path

import numpy as np
import pyglet
import pytest
import trimesh
from PIL import Image

import pyglet_shadows as ps
from pyglet_shadows.viewer.controls import Controls
from pyglet_shadows.viewer.menus import METHODS
from tests.support.display import virtual_display

from .conftest import is_red, red_box


@pytest.fixture
def controls(present):
    return Controls(present(trimesh.Scene(red_box(1, 2, 1))), deque())


def press(controls, name, modifiers=0):
    controls.on_key_press(getattr(pyglet.window.key, name), modifiers)
    controls.on_draw()


def middle_of(covered):
    return np.argwhere(covered).mean(axis=0)


def drop(controls, *paths):
    controls.on_file_drop(0, 0, paths)
    assert controls.status.startswith("loading")
    while controls.status.startswith("loading"):
        controls.tick(0)


def test_panning_follows_the_pointer_and_r_undoes_it(controls):
    before = controls.presentation.capture()
    controls.on_mouse_drag(0, 0, 30, 8, pyglet.window.mouse.RIGHT, 0)
    moved = middle_of(is_red(controls.presentation.capture())) - middle_of(is_red(before))
    assert moved == pytest.approx((-8, 30), abs=3)
    press(controls, "R")
    assert (controls.presentation.capture() == before).all()


def test_no_amount_of_zooming_or_orbiting_breaks_the_camera(controls):
    for amount in (1, -1):
        for _ in range(200):
            controls.on_mouse_scroll(160, 120, 0, amount)
        controls.on_mouse_drag(0, 0, 0, 5000 * amount, pyglet.window.mouse.LEFT, 0)
        controls.on_draw()
    assert 0 < is_red(controls.presentation.capture()).sum() < 50


def test_dragging_the_sun_moves_the_shadow_and_not_the_model(controls):
    before = controls.presentation.capture()
    controls.on_mouse_drag(0, 0, 80, 0, pyglet.window.mouse.LEFT, pyglet.window.key.MOD_CTRL)
    after = controls.presentation.capture()
    assert np.abs(middle_of(is_red(after)) - middle_of(is_red(before))).max() < 1
    assert (after[..., 2] > before[..., 2].astype(int) + 25).sum() > 1000


def test_a_method_that_refuses_says_why_and_the_next_key_goes_on(controls, monkeypatch):
    class Refusing(ps.ShadowMapPass):
        def run(self, frame):
            raise ps.ShadowsError("too many triangles")

    monkeypatch.setitem(METHODS, "soft", METHODS["soft"]._replace(passes=lambda _: [Refusing()]))
    press(controls, "M")
    assert controls.hud.notices == ["too many triangles"] and "no shadows" in controls.status
    press(controls, "M")
    assert controls.hud.notices == [] and "planar" in controls.status


def test_without_shapely_polygons_say_what_to_install(controls, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    controls.presentation.choices.shadows = "blobs"
    press(controls, "M")
    (notice,) = controls.hud.notices
    assert "pip install shapely" in notice


def test_a_bad_file_leaves_the_model_and_a_good_one_replaces_it(controls, model_file):
    before = controls.presentation.capture()
    Path("bad.glb").write_text("nonsense")
    drop(controls, "bad.glb")
    (notice,) = controls.hud.notices
    assert "bad.glb" in notice and (controls.presentation.capture() == before).all()
    drop(controls, "its texture.png", model_file)
    assert controls.status.startswith("box.ply") and not controls.hud.notices


def test_a_real_window(model_file):
    with virtual_display() as environment:
        environment["PYTHONPATH"] = str(Path(ps.__file__).parents[1])

        def xdotool(words):
            subprocess.run(["xdotool", *words.split()], env=environment, check=True, timeout=30)

        def screenshot():
            xdotool("key s")
            assert select.select([viewer.stdout], [], [], 30)[0], "no screenshot was written"
            with Image.open(viewer.stdout.readline().removeprefix("wrote ").strip()) as image:
                return np.array(image)

        command = [sys.executable, "-m", "pyglet_shadows", model_file, "--size", "320x240"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        # A server that loses its last client resets, and turns away whoever is connecting.
        keeper = subprocess.Popen(["xdotool", "sleep", "120"], env=environment)
        with keeper, subprocess.Popen(command, env=environment, **pipes) as viewer:
            try:
                xdotool("search --sync --name box.ply mousemove --window %1 160 120")
                first = screenshot()
                xdotool("click --repeat 3 --delay 20 5")
                farther = screenshot()
                xdotool("mousedown 1 mousemove_relative 40 0 mouseup 1")
                turned = screenshot()
                xdotool("key r key i key h")
                reset = screenshot()
                xdotool("key Escape")
                assert viewer.wait(30) == 0 and viewer.stderr.read() == ""
            finally:
                viewer.kill()
                keeper.kill()
    assert is_red(farther).sum() / is_red(first).sum() == pytest.approx(1.15**-6, rel=0.15)
    assert (is_red(turned) != is_red(farther)).sum() > 100
    assert (reset == first).all()


@pytest.mark.parametrize(("name", "cycle"), [("U", 3), ("G", 2), ("F", 5)])
def test_a_key_changes_the_picture_and_comes_round_again(controls, name, cycle):
    before = controls.presentation.capture()
    for count in range(1, cycle + 1):
        press(controls, name)
        assert (controls.presentation.capture() == before).all() == (count == cycle)
