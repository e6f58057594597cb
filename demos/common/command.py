"""The command line that every demo has."""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path
from typing import NoReturn

import pyglet
from PIL import Image

from pyglet_shadows import ShadowsError, open_window

from .demo import Demo


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-9]\d*)x([1-9]\d*)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"expected a size such as 1280x720, not {text!r}")
    return int(match[1]), int(match[2])


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d*", text):
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def _picture_path(text: str) -> Path:
    if Image.registered_extensions().get(Path(text).suffix.lower()) not in Image.SAVE:
        raise argparse.ArgumentTypeError(f"expected a name such as out.png, not {text!r}")
    return Path(text)


def run(kind: type[Demo], name: str) -> None:
    """Run a demo as `python -m demos.NAME`."""
    parser = _Parser(prog=f"python -m demos.{name}", description=kind.title)
    add = parser.add_argument
    add("--screenshot", type=_picture_path, metavar="OUT.png", help="write a picture and stop")
    add("--frames", type=_count, metavar="N", help="stop after N frames")
    add("--size", type=_size, metavar="WxH", help="default: 1280x720, and less without a GPU")
    add("--samples", type=_count, metavar="N", help="for MSAA; 1 is off and fastest")
    add("--no-text", action="store_true", help="leave the text out of the screenshot")
    flags = parser.parse_args()
    try:
        size = flags.size or (1280, 720)
        if flags.screenshot:
            pyglet.options.dpi_scaling = "real"  # so that the size is in pixels on any display
        window = open_window(*size, visible=False, resizable=True, caption=kind.title)
        is_still = bool(flags.screenshot or pyglet.options.headless)
        must_hurry = not is_still and _has_no_gpu()
        if must_hurry and not flags.size:
            window.set_size(800, 450)
        demo = kind(window, flags.samples or (1 if must_hurry else 4))
        if is_still:
            path = flags.screenshot or Path(f"{name}.png")
            _shoot(demo, flags.frames or 1, not flags.no_text, path)
            excuse = "" if flags.screenshot else "There is no display to open a window on. "
            print(f"{excuse}Wrote {path.resolve()}")
        else:
            _play(demo, flags.frames)
        demo.graph.close()
        window.close()
    except (ShadowsError, OSError) as error:
        sys.exit(f"{parser.prog}: {' '.join(str(error).split())}")


def _has_no_gpu() -> bool:
    renderer = pyglet.gl.gl_info.get_renderer().lower()
    return any(word in renderer for word in ("llvmpipe", "softpipe", "software", "basic render"))


def _shoot(demo: Demo, frames: int, with_text: bool, path: Path) -> None:
    demo.pose()
    for _ in range(frames - 1):
        demo.graph.draw()
        demo.update(1 / 60)
    picture = demo.picture(with_text)
    try:
        picture.save(path)
    except (OSError, ValueError) as error:
        raise OSError(f"cannot write {path}: {getattr(error, 'strerror', '') or error}") from None


def _play(demo: Demo, frames: int | None) -> None:
    drawn = 0

    def frame(seconds: float) -> None:
        nonlocal drawn
        if demo.window.context is None or drawn == frames:
            pyglet.app.exit()
            return
        demo.update(seconds)
        demo.window.draw(seconds)
        drawn += 1

    demo.warm_up()
    demo.graph.attach()
    demo.window.set_visible()
    demo.window.push_handlers(demo)
    pyglet.clock.schedule_interval(frame, 1 / 60)
    pyglet.app.run(interval=None)
