"""The viewer plays a model's clips."""

from collections import deque

import numpy as np
import pytest
import trimesh
from PIL import Image

import pyglet_shadows as ps
from pyglet_shadows.viewer import cli
from pyglet_shadows.viewer.controls import Controls
from tests.animation.rigs import arm

from .conftest import is_red, red_box
from .test_controls import press


@pytest.fixture
def rigged(tmp_path, monkeypatch):
    rig = arm()
    rig.material({"baseColorFactor": [1, 0, 0, 1], "metallicFactor": 0})
    monkeypatch.chdir(tmp_path)
    (tmp_path / "arm.glb").write_bytes(rig.binary())
    return "arm.glb"


def test_the_first_clip_plays_and_keys_pause_and_change_it(present, rigged):
    controls = Controls(present(ps.load_scene(rigged), size=(160, 120)), deque())
    playback = controls.presentation.playback
    controls.tick(0.25)
    assert controls.status.endswith("bend (1 of 3)")
    press(controls, "SPACE")
    controls.tick(0.25)
    assert controls.status.endswith("bend (1 of 3), paused at 0.25 s")
    press(controls, "N")
    press(controls, "R")
    assert (playback.action.clip, playback.action.time) == ("leap", 0)
    columns = []
    for time in (0, 2):  # the whole of the leap is in the picture
        playback.action.time = time
        columns.append(is_red(controls.presentation.capture()).nonzero()[1])
    assert 0 < columns[0].min() < columns[0].max() < columns[1].min() < columns[1].max() < 159


def test_an_explaining_view_spends_the_map_on_a_model_with_clips(present, rigged):
    presentation = present(ps.load_scene(rigged), size=(96, 72))
    presentation.choices.view = "depth"
    presentation.capture()
    (shadows,) = presentation.graph.passes
    assert shadows.bounds is not None


def test_the_keys_say_when_there_are_no_clips(present):
    controls = Controls(present(trimesh.Scene(red_box(1, 2, 1)), size=(160, 120)), deque())
    press(controls, "N")
    assert controls.hud.notices == ["this model has no clips"]


def test_flags_choose_the_moment_of_a_screenshot(rigged):
    def middle(*flags):
        plain = ["--size", "96x72", "--shading", "phong", "--shadows", "none"]
        assert cli.main([rigged, "--screenshot", "out.png", *plain, *flags]) == 0
        return is_red(np.asarray(Image.open("out.png"))).nonzero()[1].mean()

    assert middle("--clip", "leap") < 40 < 56 < middle("--clip", "1", "--time", "1.9")


@pytest.mark.parametrize("clip", ["run", "3"])
def test_an_unknown_clip_lists_the_clips(rigged, capsys, clip):
    assert cli.main([rigged, "--screenshot", "out.png", "--size", "16x12", "--clip", clip]) == 1
    assert f"no clip '{clip}': its clips are 'bend', 'leap', 'hold'" in capsys.readouterr().err
