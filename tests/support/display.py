"""A virtual X display, for what only a real window shows."""

import ctypes
import os
import shutil
import subprocess
from contextlib import contextmanager


@contextmanager
def virtual_display(dpi=None):
    """Yields the environment in which a program, or xdotool, uses a new display."""
    for program in ("Xvfb", "xdotool"):
        assert shutil.which(program), f"{program} is missing: install the packages xvfb and xdotool"
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp"]
    command.append("-noreset")  # or it restarts as a screenshot ends, and turns a program away
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            number = server.stdout.readline().decode().strip()
            assert number, "Xvfb did not start"
            if dpi:
                _set_resources(f":{number}", f"Xft.dpi: {dpi}".encode())
            yield {**os.environ, "DISPLAY": f":{number}"}
        finally:
            server.terminate()


def _set_resources(name, text):
    """What a desktop does with xrdb, which is where pyglet reads the display's scale."""
    from pyglet.libs.x11 import xlib

    display = xlib.XOpenDisplay(name.encode())
    key, kind = (
        xlib.XInternAtom(display, atom, False) for atom in (b"RESOURCE_MANAGER", b"STRING")
    )
    data = (ctypes.c_ubyte * len(text))(*text)
    root = xlib.XDefaultRootWindow(display)
    xlib.XChangeProperty(display, root, key, kind, 8, xlib.PropModeReplace, data, len(text))
    xlib.XCloseDisplay(display)
