"""What only a real window shows, and the demo."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab
from pyglet.window import key

from demos import existing_game
from tests.support.display import virtual_display

from .games import difference, play

ROOT = Path(__file__).parents[2]
DEMO = [sys.executable, "-m", "demos.existing_game", "--size", "320x240"]


@pytest.fixture(scope="module")
def display():
    with virtual_display() as environment:
        yield environment


def run(command, environment=None):
    return subprocess.run(
        command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=120
    )


def test_real_windows(display):
    result = run([sys.executable, "-m", "tests.embedding.on_screen"], display)
    assert (result.returncode, result.stderr) == (0, "")


def test_a_viewport_covers_what_the_windows_does_at_any_scaling():
    with virtual_display(dpi=192) as display:
        result = run([sys.executable, "-m", "tests.embedding.scaled_display"], display)
    assert (result.returncode, result.stderr) == (0, "")


def test_a_key_switches_the_demos_shadows_off(display):
    def wait_for(is_wanted):
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline and demo.poll() is None:
            screen = np.asarray(ImageGrab.grab(xdisplay=display["DISPLAY"]), float)
            if is_wanted(screen):
                return screen
            time.sleep(0.1)
        pytest.fail("the screen did not change as it should")

    def grass(screen):
        return (screen[..., 1] > 1.3 * screen[..., 2]) & (screen[..., 1] > screen[..., 0])

    with subprocess.Popen(DEMO, env=display, cwd=ROOT) as demo:
        try:
            shadowed = wait_for(lambda screen: grass(screen).sum() > 10_000)
            y, x = np.argwhere(grass(shadowed))[5000]
            run(["xdotool", "mousemove", str(x), str(y), "key", "Tab"], display)
            wait_for(lambda screen: (screen[..., 1] > 1.4 * shadowed[..., 1]).sum() > 500)
            run(["xdotool", "key", "Escape"], display)
            assert demo.wait(30) == 0
        finally:
            demo.kill()


def test_the_demos_screenshot_needs_no_display(tmp_path):
    result = run([*DEMO, "--frames", "2", "--screenshot", str(tmp_path / "out.png")])
    assert (result.returncode, result.stderr) == (0, "")
    picture = np.asarray(Image.open(tmp_path / "out.png"))
    assert picture.shape == (240, 320, 3)
    assert np.allclose(picture[0, -1] / 255, existing_game.SKY, atol=0.01)


def test_the_demo_can_be_played(window):
    game = existing_game.Game(window)

    def press(symbol):
        window.dispatch_event("on_key_press", symbol, 0)
        window.dispatch_events()

    press(key.RIGHT)
    press(key.UP)
    for frame in range(45):
        if frame == 5:
            press(key.SPACE)
        if game.position.x > 3.3:
            game.keys.on_deactivate()
        game.update(1 / 60)
    assert game.score >= 1
    shadowed = play(window)
    for is_on in (False, True):
        press(key.TAB)
        assert (difference(play(window)[:80], shadowed[:80]) <= 1) == is_on
