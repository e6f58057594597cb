import numpy as np
import pyglet
import pytest

SIZE = (192, 108)


class Player:
    """Works a demo's keys through its event handlers, and looks at the result."""

    def __init__(self, demo):
        self.demo = demo

    def tap(self, *names, shift=False):
        for name in names:
            self.hold(name, 0, shift)
        return self

    def hold(self, name, seconds, shift=False):
        key = pyglet.window.key
        self.demo.on_key_press(getattr(key, name), key.MOD_SHIFT * shift)
        for _ in range(round(seconds * 4)):
            self.demo.update(0.25)
        self.demo.on_key_release(getattr(key, name), 0)
        self.demo.update(0)
        return self

    def look(self, with_text=False):
        return np.asarray(self.demo.picture(with_text), int)

    def shadow(self):
        """The pixels that are brighter once nothing casts."""
        shadowed = self.look()
        for light in self.demo.graph.lights:
            light.casts_shadows = False
        bare = self.look()
        for light in self.demo.graph.lights:
            light.casts_shadows = True
        return (bare - shadowed).max(axis=-1) > 8


@pytest.fixture
def play(window_of):
    demos = []

    def start(kind, size=SIZE):
        demos.append(kind(window_of(size), samples=1))
        return Player(demos[-1])

    yield start
    for demo in demos:
        demo.graph.close()
