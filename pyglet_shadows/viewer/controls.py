"""The window's events, turned into changes to the presentation."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pyglet

from ..core.errors import ShadowsError
from ..loading.formats import is_readable
from .console import PROGRAM, one_line, print_problem
from .hud import Hud
from .menus import FOG_MODES, METHODS, SHADINGS, VIEWS
from .models import BackgroundLoad
from .pictures import save_as_new
from .pointer import Pointer
from .presentation import UP_AXES, Presentation

_DEGREES_PER_DRAG = 110.0  # for half the window's height
_DEGREES_PER_KEY = 5.0
_ZOOM_PER_STEP = 1.15


class Controls:
    """Handlers for a presentation's window. A frame is drawn only when something has changed.

    Args:
        warnings: A queue of lines to show, which others add to.
    """

    def __init__(
        self, presentation: Presentation, warnings: deque[str], allow_outside: bool = False
    ) -> None:
        self.presentation, self.hud = presentation, Hud(presentation.graph)
        self._window: Any = presentation.graph.window
        self._pointer = Pointer(self._window)
        self._warnings, self._allow_outside = warnings, allow_outside
        self._loading: BackgroundLoad | None = None
        self._refused: str | None = None  # a method that "none" stands in for
        self._drawn_text: tuple[str, ...] | None = None  # None: the picture is stale

    def run(self) -> None:
        """Until the window is closed."""
        self._window.push_handlers(self)
        pyglet.clock.schedule_interval(self.tick, 1 / 60)
        try:
            pyglet.app.run(None)
        finally:
            pyglet.clock.unschedule(self.tick)

    @property
    def status(self) -> str:
        if self._loading:
            return one_line(self._loading.status)
        presentation, choices = self.presentation, self.presentation.choices
        is_plain, environment = choices.view == "plain", presentation.environment
        parts = [
            one_line(presentation.model.name),
            METHODS[choices.shadows].title if is_plain else f"shadow map, {choices.view} view",
            "no fog" if choices.fog == "none" else f"{choices.fog} fog",
            "the file's lights" if presentation.uses_file_lights else "sun",
            presentation.shading,
            *([] if environment == "none" else [one_line(Path(environment).name)]),
            *(["occlusion"] if choices.occlusion else []),
            f"{choices.up} up",
            *map(one_line, presentation.playback.status),
        ]
        return " | ".join(parts)

    def tick(self, dt: float) -> None:
        if self._loading and self._loading.wait(0):
            self._finish(self._loading)
        while self._warnings:
            self.hud.notices.append(self._warnings.popleft())
        has_moved = self.presentation.playback.advance(dt)
        if has_moved or self.hud.shows_stats or self._text() != self._drawn_text:
            self._window.draw(dt)

    def on_draw(self) -> None:
        try:
            self.presentation.draw()
        except ShadowsError as error:
            self._do_without_shadows(error)
            self.presentation.draw()
        self.hud.draw(self.status)
        self._drawn_text = self._text()
        caption = f"{one_line(self.presentation.model.name)} - {PROGRAM}"
        if caption != self._window.caption:
            self._window.set_caption(caption)

    def on_expose(self) -> None:
        self._redraw()

    def on_resize(self, width: int, height: int) -> None:
        self._redraw()

    def on_scale(self, scale: float, dpi: int) -> None:
        self.hud.make_panels()
        self._redraw()

    def on_close(self) -> bool:
        pyglet.app.exit()
        return True  # whoever opened the window closes it, after the graph

    def on_mouse_motion(self, x: int, y: int, dx: int, dy: int) -> None:
        self._pointer.hover(x, y)

    def on_mouse_press(self, x: int, y: int, button: int, modifiers: int) -> None:
        self._pointer.press(x, y)

    def on_mouse_drag(self, x: int, y: int, dx: int, dy: int, buttons: int, modifiers: int) -> None:
        key, mouse = pyglet.window.key, pyglet.window.mouse
        right, up = self._pointer.drag(x, y, dx, dy)
        if buttons & mouse.MIDDLE or modifiers & (key.MOD_CTRL | key.MOD_COMMAND):
            self.presentation.turn_sun(right * _DEGREES_PER_DRAG, up * _DEGREES_PER_DRAG / 2)
        elif buttons & mouse.RIGHT or modifiers & key.MOD_SHIFT:
            self.presentation.orbit.pan(right, up)
        else:
            self.presentation.orbit.turn(-right * _DEGREES_PER_DRAG, -up * _DEGREES_PER_DRAG)
        self._redraw()

    def on_mouse_scroll(self, x: int, y: int, scroll_x: float, scroll_y: float) -> None:
        self.presentation.orbit.zoom(_ZOOM_PER_STEP**scroll_y, *self._pointer.wheel_place(x, y))
        self._redraw()

    def on_text(self, text: str) -> None:
        """Unlike a key press, text repeats, and is the same on every keyboard layout."""
        if steps := {"+": 1, "=": 1, "-": -1}.get(text):
            self.presentation.orbit.zoom(_ZOOM_PER_STEP**steps)
            self._redraw()

    def on_text_motion(self, motion: int) -> None:
        key = pyglet.window.key
        around = (motion == key.MOTION_RIGHT) - (motion == key.MOTION_LEFT)
        above = (motion == key.MOTION_UP) - (motion == key.MOTION_DOWN)
        self.presentation.orbit.turn(around * _DEGREES_PER_KEY, above * _DEGREES_PER_KEY)
        self._redraw()

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        key, presentation, choices = pyglet.window.key, self.presentation, self.presentation.choices
        step = -1 if modifiers & key.MOD_SHIFT else 1
        earlier_notices, self.hud.notices = self.hud.notices, []
        match symbol:
            case key.M:
                self._choose_method(_next(METHODS, self._refused or choices.shadows, step))
            case key.F:
                choices.fog = _next(FOG_MODES, choices.fog, step)
            case key.P:
                choices.shading = _next(SHADINGS, presentation.shading, step)
            case key.E:
                names = choices.surroundings.names
                choices.environment = _next(names, presentation.environment, step)
            case key.O:
                choices.occlusion = not choices.occlusion
            case key.V:
                choices.view = _next(VIEWS, choices.view, step)
            case key.U:
                choices.up = _next(UP_AXES, choices.up, step)
                presentation.reorient()
            case key.N | key.SPACE if presentation.playback.action is None:
                self.hud.notices.append("this model has no clips")
            case key.N:
                presentation.change_clip(step)
            case key.SPACE:
                presentation.playback.is_paused = not presentation.playback.is_paused
            case key.L if presentation.file_lights:
                presentation.uses_file_lights = not presentation.uses_file_lights
            case key.L:
                self.hud.notices.append("this model has no lights of its own")
            case key.G:
                presentation.shows_ground = not presentation.shows_ground
            case key.R:
                presentation.reset_view()
            case key.I:
                self.hud.shows_stats = not self.hud.shows_stats
            case key.H | key.F1:
                self.hud.shows_help = not self.hud.shows_help
            case key.S:
                self._take_screenshot()
            case key.Q | key.ESCAPE:
                self.on_close()
            case _:
                self.hud.notices = earlier_notices
        self._redraw()

    def on_file_drop(self, x: int, y: int, paths: Sequence[str]) -> None:
        if not paths:
            return
        self.hud.notices.clear()
        path = _likeliest_model(paths)
        if path.lower().endswith(".hdr"):
            self._open_environment(path)
        else:
            self._loading = BackgroundLoad(path, self._allow_outside)

    def _open_environment(self, path: str) -> None:
        try:
            self.presentation.choices.open_environment(path)
        except ShadowsError as error:
            self._report(error)
        self._redraw()

    def _choose_method(self, name: str) -> None:
        choices, method = self.presentation.choices, METHODS[name]
        choices.view, self._refused = "plain", None
        if method.is_slow:  # say so first, over a frame that is quick
            self.presentation.playback.is_paused = True
            choices.shadows, self.hud.notices = "none", [f"computing: {method.title}..."]
            self._window.draw(0)
            self.hud.notices = []
        choices.shadows = name

    def _finish(self, loading: BackgroundLoad) -> None:
        self._loading = None
        try:
            self.presentation.show(loading.result())
        except ShadowsError as error:
            self._report(error)
        self._redraw()

    def _take_screenshot(self) -> None:
        try:
            path = save_as_new(self.presentation.capture(), self.presentation.model.name)
        except ShadowsError as error:
            self._report(error)
        else:
            self.hud.notices.append(one_line(f"wrote {path}"))
            print(self.hud.notices[-1], flush=True)

    def _do_without_shadows(self, refusal: ShadowsError) -> None:
        choices = self.presentation.choices
        if (choices.shadows, choices.view) == ("none", "plain"):
            raise refusal  # the shadows are not to blame
        self._report(refusal)
        self._refused, choices.shadows, choices.view = choices.shadows, "none", "plain"

    def _report(self, error: ShadowsError) -> None:
        print_problem(error)
        self.hud.notices.append(one_line(error))

    def _redraw(self) -> None:
        self._drawn_text = None

    def _text(self) -> tuple[str, ...]:
        return *self.hud.notices, self.status


def _next(options: Iterable[str], current: str, step: int) -> str:
    listed = list(options)
    return listed[(listed.index(current) + step) % len(listed)]


def _likeliest_model(paths: Sequence[str]) -> str:
    """A model is often dropped together with its textures."""
    return next(filter(is_readable, paths), paths[0])
