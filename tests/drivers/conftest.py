import pytest

from pyglet_shadows.gpu.capabilities import Capabilities


@pytest.fixture
def least_driver(monkeypatch):
    """Graphs that are made from now on are told of OpenGL 3.3's minimums.

    They keep MSAA, and textures that are large enough for a picture 1280 wide.
    """
    least = Capabilities(2048, max_color_texture_samples=4, max_depth_texture_samples=4)
    monkeypatch.setattr(Capabilities, "current", lambda: least)
    return least
