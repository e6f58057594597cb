"""`make test-drivers` says in the environment which driver it has asked for."""

import os

import pytest

from pyglet_shadows.gpu.capabilities import driver_strings


@pytest.mark.skipif("EXPECTED_GL" not in os.environ, reason="no driver was asked for")
def test_the_driver_is_the_one_that_was_asked_for(window):
    assert os.environ["EXPECTED_GL"] in " ".join(driver_strings().values())
