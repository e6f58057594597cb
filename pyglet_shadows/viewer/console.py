"""What the viewer writes to the terminal: a line for each thing, and never a traceback."""

from __future__ import annotations

import shutil
import sys
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.errors import ShadowsWarning
from ..loading.model_file import HOW_TO_ALLOW_OUTSIDE
from .models import BackgroundLoad, Model

PROGRAM = "pyglet_shadows"

_PROGRESS_DELAY = 2.0  # seconds before a load is long enough to report on
_ERASE_LINE = "\r\x1b[K"


def one_line(message: object) -> str:
    """A message of the library's, for someone who has flags and no Python."""
    line = " ".join(str(message).split()).replace(HOW_TO_ALLOW_OUTSIDE, "pass --allow-outside")
    # Names come from files, and must not steer the terminal.
    return "".join(character if character.isprintable() else "?" for character in line)


def print_problem(message: object, severity: str = "error") -> None:
    start = _ERASE_LINE if sys.stderr.isatty() else ""  # progress may be showing
    print(f"{start}{PROGRAM}: {severity}: {one_line(message)}", file=sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[deque[str]]:
    """Print each warning as one line. Yields a queue of them, for the window to show too."""
    shown: deque[str] = deque()

    def show(message: object, *origin: object, **more: object) -> None:
        print_problem(message, "warning")
        shown.append(one_line(message))

    with warnings.catch_warnings():
        warnings.showwarning = show
        # Python would show a file's warnings only the first time that it is opened.
        warnings.filterwarnings("always", category=ShadowsWarning, module=BackgroundLoad.__module__)
        yield shown


def wait_for(loading: BackgroundLoad) -> Model:
    """The model, with progress if it takes long: in place on a terminal, else a line a step."""
    is_terminal, reported, timeout = sys.stderr.isatty(), "", _PROGRESS_DELAY
    try:
        while not loading.wait(timeout):
            timeout = 0.2
            if is_terminal:
                line = one_line(loading.status)[: shutil.get_terminal_size().columns - 1]
                print(_ERASE_LINE + line, end="", file=sys.stderr, flush=True)
            elif loading.step != reported:
                print(one_line(loading.status), file=sys.stderr)
            reported = loading.step
    finally:
        if is_terminal and reported:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
    return loading.result()
