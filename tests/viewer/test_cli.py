"""The command line."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pyglet_shadows as ps
from pyglet_shadows.viewer import cli, console, models

from .conftest import is_red

WITHOUT_GL = """
import sys
sys.modules["pyglet.gl"] = None
from pyglet_shadows.viewer.cli import main
sys.exit(main())
"""


def python(*arguments, **variables):
    environment = {**os.environ, "PYTHONPATH": str(Path(ps.__file__).parents[1]), **variables}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


@pytest.fixture
def run(capsys, model_file):
    def run(*arguments):
        try:
            status = cli.main(["--size", "160x120", *arguments])
        except SystemExit as exit:
            status = exit.code
        output = capsys.readouterr()
        return status, output.out, output.err.splitlines()

    return run


@pytest.mark.parametrize(("name", "format"), [("a.png", "PNG"), ("é b.JPG", "JPEG")])
def test_a_screenshot(run, name, format):
    assert run("box.ply", "--screenshot", name) == (0, f"wrote {name}\n", [])
    with Image.open(name) as image:
        assert (image.size, image.format) == ((160, 120), format)
        assert is_red(np.array(image)).mean() > 0.05


def test_with_no_display_it_writes_a_new_file_and_says_where(run):
    Path("box-001.png").write_text("precious")
    assert run("box.ply") == (0, f"no display: wrote {Path('box-002.png').absolute()}\n", [])
    assert Path("box-001.png").read_text() == "precious"


def test_the_built_in_scene_needs_no_display_though_one_is_named(model_file):
    done = python("-m", "pyglet_shadows", "--size", "160x120", DISPLAY="not a display")
    assert (done.returncode, done.stderr) == (0, "")
    with Image.open("showcase-001.png") as image:
        assert len(image.getcolors(160 * 120)) > 1000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.glb"], "no file missing.glb"),
        (["empty.glb"], "empty"),
        (["."], "folder"),
        (["two\nlines.glb"], "two lines.glb"),
        (["--size", "big"], "1280x720"),
        (["--size", "0x10"], "1 to 8192"),
        (["--size", "99999x10"], "1 to 8192"),
        (["--up", "w"], "--up"),
        (["--screenshot", "out.txt"], ".png"),
        (["--screenshot", "nowhere/out.png"], "no folder nowhere"),
        (["--screenshot", "."], "folder"),
        (["box.ply", "--screenshot", "n" * 300 + ".png"], "cannot write"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_input_is_one_line(run, arguments, words):
    Path("empty.glb").touch()
    status, output, (line,) = run(*arguments)
    assert status and not output
    assert line.startswith("pyglet_shadows: error: ") and words in line


def test_without_gl_help_works_and_drawing_says_what_to_install(model_file):
    helped = python("-c", WITHOUT_GL, "--help")
    assert helped.returncode == 0 and "--allow-outside" in helped.stdout
    refused = python("-c", WITHOUT_GL, model_file)
    (line,) = refused.stderr.splitlines()
    assert refused.returncode == 1 and "libgl1" in line


def test_an_empty_model_gets_one_warning(run):
    Path("a.stl").write_text("solid a\nendsolid a\n")
    status, _, (line,) = run("a.stl", "--screenshot", "a.png")
    assert status == 0 and line.endswith("a.stl: it holds nothing to draw")


def test_version(run):
    assert run("--version") == (0, f"pyglet_shadows {ps.__version__}\n", [])


def test_the_warning_about_outside_files_names_the_flag(run):
    Path("inner").mkdir()
    Path("paint.mtl").write_text("newmtl red\nKd 1 0 0\n")
    triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    Path("inner/a.obj").write_text(f"mtllib ../paint.mtl\nusemtl red\n{triangle}")
    status, _, (line,) = run("inner/a.obj", "--screenshot", "grey.png")
    assert status == 0 and line.startswith("pyglet_shadows: warning: a.obj: ")
    assert "--allow-outside" in line and "load_scene" not in line
    assert run("inner/a.obj", "--screenshot", "red.png", "--allow-outside")[2] == []
    with Image.open("grey.png") as grey, Image.open("red.png") as red:
        assert is_red(np.array(red)).any() and not is_red(np.array(grey)).any()


def test_a_long_load_reports_progress(run, monkeypatch):
    def slow(path, *, allow_outside, progress):
        progress(0.4, "thinking")
        time.sleep(0.5)
        return ps.load_scene(path)

    monkeypatch.setattr(models, "load_scene", slow)
    monkeypatch.setattr(console, "_PROGRESS_DELAY", 0.2)
    status, _, (line,) = run("box.ply")
    assert status == 0 and line.startswith("loading: 40%, thinking")


def test_ctrl_c_during_a_load_is_quiet(run, monkeypatch):
    def interrupted(path, **options):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.5)

    monkeypatch.setattr(models, "load_scene", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert run("box.ply") == (130, "", [])
    finally:
        signal.signal(signal.SIGINT, previous)
