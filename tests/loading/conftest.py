import warnings

import pytest

from pyglet_shadows.core.errors import ShadowsWarning


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    """A sound file loads in silence, so any warning that a test does not expect fails it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", ShadowsWarning)
        yield


@pytest.fixture
def write(tmp_path):
    """Write text or bytes under the test's folder, and return the path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
