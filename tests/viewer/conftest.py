import pytest

from pyglet_shadows.viewer.models import Model
from pyglet_shadows.viewer.presentation import Choices, Presentation
from tests.support import shapes

RED = (255, 0, 0, 255)


def red_box(*sides):
    return shapes.painted(shapes.box(*sides), RED)


def is_red(pixels):
    red, green, blue = pixels[..., :3].astype(int).transpose(2, 0, 1)
    return red > 2 * (green + blue) + 20


@pytest.fixture
def present(window_of):
    made = []

    def make(scene, size=(320, 240), **choices):
        made.append(Presentation(window_of(size), Model("thing.glb", scene), Choices(**choices)))
        return made[-1]

    yield make
    for presentation in made:
        presentation.close()


@pytest.fixture
def model_file(tmp_path, monkeypatch):
    """A red box, in the current folder."""
    monkeypatch.chdir(tmp_path)
    red_box(1, 2, 1).export(tmp_path / "box.ply")
    return "box.ply"
