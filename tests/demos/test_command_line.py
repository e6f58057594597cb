import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from demos.__main__ import DEMOS
from demos.common import command, run
from demos.teapot import Teapot
from pyglet_shadows import ShadowsError

ROOT = Path(__file__).parents[2]


def python(*words, cwd=ROOT):
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(
        [sys.executable, *words], cwd=cwd, env=env, capture_output=True, text=True, timeout=120
    )


@pytest.fixture
def teapot(monkeypatch, tmp_path):
    """Runs the teapot's command line in this process."""
    monkeypatch.chdir(tmp_path)

    def start(*flags):
        monkeypatch.setattr(sys, "argv", ["teapot", "--size=160x90", "--samples=1", *flags])
        run(Teapot, "teapot")

    return start


def test_every_demo_is_listed_documented_and_pictured():
    names = {path.stem for path in (ROOT / "demos").iterdir() if path.name[0] not in "_."}
    assert names - {"common"} == set(DEMOS)
    listing, manual = python("-m", "demos").stdout, (ROOT / "docs/demos.md").read_text()
    for name in DEMOS:
        assert f"python -m demos.{name} " in listing
        assert f"`{name}`" in manual
        assert (ROOT / f"docs/pictures/{name}.jpg").is_file()


def test_with_no_display_the_flight_demo_writes_a_picture_and_says_where(tmp_path):
    done = python("-m", "demos.flight_sim", "--size", "320x180", "--no-text", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert str(tmp_path.resolve() / "flight_sim.png") in done.stdout
    red, green, blue = np.asarray(Image.open(tmp_path / "flight_sim.png"), int).transpose(2, 0, 1)
    assert red.shape == (180, 320)
    assert (blue > red + 40)[:8].mean() > 0.8, "sky"
    assert (red > green + 100)[45:135, 80:240].sum() > 300, "a red airplane"


def test_importing_the_demos_leaves_the_choice_of_a_display_open():
    modules = ", ".join(f"demos.{name}" for name in DEMOS if name != "existing_game")
    done = python("-c", f"import sys, {modules}; print('pyglet.gl' in sys.modules)")
    assert done.stdout == "False\n"


def test_screenshots_have_text_unless_told_otherwise(teapot, monkeypatch):
    steps = []
    monkeypatch.setattr(Teapot, "advance", lambda demo, seconds: steps.append(seconds))
    teapot("--screenshot", "text.png", "--frames", "3")
    assert steps == [1 / 60] * 2
    teapot("--screenshot", "bare.png", "--no-text")
    text, bare = (np.asarray(Image.open(name), int) for name in ("text.png", "bare.png"))
    assert text[10:80, 10:80].mean() < bare[10:80, 10:80].mean() - 50
    assert np.array_equal(text[:6], bare[:6])


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        (["--size", "big"], "1280x720"),
        (["--size", "0x10"], "1280x720"),
        (["--size", "99999x10"], "width"),
        (["--frames", "-1"], "above 0"),
        (["--fly"], "--fly"),
        (["--screenshot", "out.txt"], "out.png"),
        (["--screenshot", "no/such/folder.png"], "cannot write no"),
    ],
)
def test_a_bad_flag_is_one_line(teapot, capsys, flags, says):
    with pytest.raises(SystemExit) as stop:
        teapot(*flags)
    code = stop.value.code
    (line,) = (code if isinstance(code, str) else capsys.readouterr().err).splitlines()
    assert code
    assert says in line


def test_missing_gl_is_one_line(teapot, monkeypatch):
    def refuse(*size, **options):
        raise ShadowsError("no OpenGL:\ninstall it")

    monkeypatch.setattr(command, "open_window", refuse)
    with pytest.raises(SystemExit, match=r"^python -m demos\.teapot: no OpenGL: install it$"):
        teapot()
