"""Shading, environments and occlusion in the viewer."""

from collections import deque
from pathlib import Path

import numpy as np
import pyglet
import trimesh
from PIL import Image

from pyglet_shadows.viewer import cli
from pyglet_shadows.viewer.controls import Controls

from .conftest import red_box

GREEN_HDR = b"#?RADIANCE\n\n-Y 1 +X 1\n\0\x80\0\x80"


def screenshot(*arguments):
    assert cli.main([*arguments, "--size", "96x72", "--screenshot", "out.png"]) == 0
    with Image.open("out.png") as image:
        return np.array(image).astype(int)


def test_gltf_is_physical_under_the_sky_unless_flags_say_otherwise(model_file, capsys):
    red_box(1, 2, 1).export("box.glb")
    Path("green.hdr").write_bytes(GREEN_HDR)
    default = screenshot("box.glb")
    physical = screenshot("box.glb", "--shading", "physical", "--environment", "sky")
    assert (default == physical).all()
    assert (default[0, 0] != screenshot(model_file)[0, 0]).all()
    assert (screenshot("box.glb", "--shading", "phong")[0, 0] == screenshot(model_file)[0, 0]).all()
    red, green, blue = screenshot("box.glb", "--environment", "green.hdr")[0, 0]
    assert red == blue == 0 < green
    assert (default - screenshot("box.glb", "--occlusion")).max() > 8
    assert cli.main(["--environment", "gone.hdr"]) == 1
    assert "no file gone.hdr" in capsys.readouterr().err


def test_keys_and_a_dropped_environment(present, model_file):
    controls = Controls(present(trimesh.Scene(red_box(1, 2, 1)), size=(96, 72)), deque())
    before = controls.presentation.capture()
    for name, word in (("P", "physical"), ("O", "occlusion"), ("E", "sky")):
        for is_on in (True, False):
            controls.on_key_press(getattr(pyglet.window.key, name), 0)
            assert (word in controls.status) == is_on
            assert (controls.presentation.capture() != before).any() == is_on
    Path("green.hdr").write_bytes(GREEN_HDR)
    Path("bad.hdr").write_bytes(GREEN_HDR[:-1])
    controls.on_file_drop(0, 0, ["green.hdr"])
    controls.on_file_drop(0, 0, ["bad.hdr"])
    assert "bad.hdr" in controls.hud.notices[0] and "green.hdr" in controls.status
    assert controls.presentation.capture()[0, 0, 0] == 0
