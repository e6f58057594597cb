"""Runs under a real display, as a program: test_display.py starts it, and it asserts."""

import pyglet
from pyglet import gl

import pyglet_shadows as ps
from tests.support import shapes

from .games import BOUNDS, SIZE, Game, captured, difference, graph_in, new_window, shown, yard_batch


def under_the_event_loop():
    """A subclass with a batch and a default window with a scene: resized, and then closed."""
    passed = []

    class Checked(pyglet.window.Window):
        def on_draw(self):
            self.game.on_draw()

        def on_refresh(self, seconds):
            picture = shown(self)
            assert difference(picture, self.game.expected(self.graph)) <= 1
            passed.append((self, picture.shape))
            self.game.eye = 4 - self.game.frames % 8, 4.5, 6
            if self.game.frames == 2:
                self.set_size(200, 150)

    def close_resized(seconds):
        for window in list(pyglet.app.windows):
            if passed.count((window, (150, 200, 3))) >= 2:
                window.dispatch_event("on_close")

    windows = []
    for has_batch in (True, False):
        windows.append(window := Checked(*SIZE, resizable=True))
        window.game = Game(window, yard_batch() if has_batch else None)
        scene = None if has_batch else shapes.yard()
        window.graph = graph_in(window, scene, camera=ps.WindowCamera(), samples=4).attach()
        if has_batch:
            window.graph.add_batch(window.game.batch, bounds=BOUNDS)
    pyglet.clock.schedule_interval(close_resized, 0.01)
    pyglet.app.run()
    pyglet.clock.unschedule(close_resized)
    for window in windows:
        assert (window, (120, 160, 3)) in passed and window.graph._engine.is_closed


def in_a_loop_of_its_own(**config):
    window = new_window(**config)
    game, graph = Game(window, yard_batch()), graph_in(window).attach()
    graph.add_batch(game.batch, bounds=BOUNDS)
    window.push_handlers(game)
    for game.eye in ((4, 4, 6), (-3, 2, 5), (1, 6, 3)):
        window.switch_to()
        window.dispatch_events()
        window.dispatch_event("on_draw")
        assert difference(shown(window), game.expected(graph)) <= 1
        window.flip()
    window.close()


def straight_into_a_default_window():
    window = pyglet.window.Window(*SIZE)
    with graph_in(window, shapes.yard(), background="#336699") as graph:
        graph.draw()
        assert difference(shown(window), captured(graph)) <= 1
        assert "PresentPass" not in graph.stats.pass_times
    assert gl.glGetError() == gl.GL_NO_ERROR
    window.close()


if __name__ == "__main__":
    straight_into_a_default_window()
    in_a_loop_of_its_own(depth_size=0)
    in_a_loop_of_its_own(sample_buffers=1, samples=4)
    under_the_event_loop()
