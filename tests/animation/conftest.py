import warnings

import pytest

import pyglet_shadows as ps


@pytest.fixture
def load(tmp_path):
    """A RigFile's scene. A warning that the test does not expect fails it."""

    def load(rig):
        path = tmp_path / "rig.glb"
        path.write_bytes(rig.binary())
        return ps.load_scene(path)

    with warnings.catch_warnings():
        warnings.simplefilter("error", ps.ShadowsWarning)
        yield load
